"""How the glossary's terms, and a language's formality, reach each engine."""

import json
from pathlib import Path

import pytest

from gateway.model.terms import Term, Terms
from gateway.translating.machine.masking import Masked
from tests.machine.engines import ENGINES

TERMS = "en,de,es,sw,note\npost,Beitrag,entrada,chapisho,in the blog\nlamp,Leuchte,,,\n"


@pytest.fixture
def with_terms(site):
    def start(*records, terms=TERMS, languages=("en", "de", "es", "sw"), **options):
        Path("terms.csv").write_text(terms)
        return site(*records, glossary="terms.csv", languages=list(languages), **options)

    return start


def title(client, code="de", n=1):
    return client.get(f"/{code}/api/things/{n}").json()["title"]


def glossary_writes(client):
    return [method for method, path, *_ in client.engine.requests if method != "GET" and "glossaries" in path]


def translate_requests(client):
    return [sent for _, path, _, sent in client.engine.requests if path == "/v2/translate"]


@pytest.mark.parametrize(
    ("coded", "pieces", "result"),
    [
        ("A post, two Posts", ['A <x id="1"/>, two <x id="2"/>'], "A entrada, two Entradas"),
        ("Post", [], "Entrada"),
        ("A table <a1>lamp</a1>.", ['A <g id="1"><x id="2"/></g>.'], "A <a1>lámpara de mesa</a1>."),
        ("Two table lamps", ["Two table lamps"], "Two table lamps"),
        ("A post's post-war pre-post", ["A post's post-war pre-post"], "A post's post-war pre-post"),
        ("[box]A post[/box]", ['<x id="1"/>A <x id="2"/><x id="3"/>'], "[box]A entrada[/box]"),
        ("See {post} & widgets", ['See <x id="1"/> &amp; <x id="2"/>'], "See {post} & widgets"),
        ("A <b1>tag</b1>", ['A <g id="1"><x id="2"/></g>'], "A <b1>&lt;b1> & co</b1>"),
        ("A \ufdd0 post", ["A \ufdd0 post"], "A \ufdd0 post"),
    ],
)
def test_a_term_is_an_empty_element(coded, pieces, result):
    pairs = {"post": "entrada", "table lamp": "lámpara de mesa", "Widget": "Widget", "tag": "<b1> & co"}
    masked = Masked(coded, (), 1000, Terms([Term(*pair) for pair in pairs.items()], "en", "es"))
    assert masked.pieces == pieces
    assert masked.unmasked(pieces) == result


@pytest.mark.parametrize("engine", ["google", "libretranslate", "apertium"])
def test_an_engine_without_glossaries_never_sees_a_term(with_terms, engine):
    client = with_terms("Read the post now", "Post", engine=engine)
    client.translate("--publish", "--locale", "de")
    assert [title(client), title(client, n=2)] == ["READ THE Beitrag NOW", "Beitrag"]
    assert "post" not in " ".join(client.engine.texts).lower()


def test_a_form_that_is_not_known_is_left_to_the_engine_and_checked(with_terms):
    client = with_terms("All posts", engine="google")
    assert "it lacks the term 'Beitrag' for 'post'" in client.translate("--publish", "--locale", "de").output
    assert client.drafts() == {"title": "ALL POSTS"}


def test_openai_is_told_the_terms_that_occur_and_the_formality(with_terms):
    languages = ["en", {"locale": "de", "formality": "informal"}, "nb"]
    client = with_terms({"body": "<p>Two <b>po</b>sts</p>"}, engine="openai", languages=languages)
    assert "1 held back" in client.translate("--publish", "--locale", "de").stdout
    task = client.engine.request["messages"][0]["content"]
    assert json.loads(task.splitlines()[-1]) == [{"term": "post", "translation": "Beitrag", "note": "in the blog"}]
    assert "Address the reader informally." in task
    assert client.engine.texts == ['Two <g id="1">po</g>sts']


def test_one_languages_terms_and_formality_do_not_reach_the_next(with_terms):
    client = with_terms("A post", engine="openai", languages=["en", {"locale": "de", "formality": "formal"}, "nb"])
    client.translate()
    task = client.engine.request["messages"][0]["content"]
    assert "Norwegian" in task
    assert "Beitrag" not in task
    assert "formal" not in task


def test_deepl_has_one_glossary_for_all_languages(with_terms):
    client = with_terms("A post", languages=["en", {"locale": "de", "formality": "formal"}, "es-MX", "sw", "nb"])
    client.translate("--publish")
    dictionaries = {("en", "de"): "post\tBeitrag\nlamp\tLeuchte", ("en", "es"): "post\tentrada"}
    assert list(client.engine.glossaries.values()) == [("locale-gateway default", dictionaries)]
    assert [(x["text"], "glossary_id" in x, x.get("formality")) for x in translate_requests(client)] == [
        (["A post"], True, "prefer_more"),
        (["A post"], True, None),
        (['A <x id="1"/>'], False, None),
        (["A post"], False, None),
    ]
    assert [title(client, code) for code in ("de", "es-MX", "sw")] == ["A BEITRAG", "A ENTRADA", "A chapisho"]


def test_a_changed_glossary_replaces_deepls(with_terms):
    client = with_terms("A post")
    client.translate("--locale", "de")
    client.shop.records[0]["title"] = "The post"
    client.translate("--locale", "de")
    assert glossary_writes(client) == ["POST"]
    Path("terms.csv").write_text("en,de\npost,Artikel\n")
    client.shop.records[0]["title"] = "One post"
    client.translate("--locale", "de")
    assert glossary_writes(client) == ["POST", "PUT"]
    assert list(client.engine.glossaries.values()) == [("locale-gateway default", {("en", "de"): "post\tArtikel"})]
    assert client.drafts() == {"title": "ONE ARTIKEL"}


def test_if_deepl_takes_no_more_glossaries_the_run_goes_on(with_terms):
    client = with_terms("A post")
    client.engine.glossaries["other"] = ("Someone else's", {})
    assert "it has not taken the glossary" in client.translate("--publish", "--locale", "de").stderr
    assert title(client) == "A Beitrag"
    assert client.engine.glossaries == {"other": ("Someone else's", {})}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_dry_run_calls_no_engine(with_terms, engine):
    client = with_terms("A post", engine=engine)
    assert "Would send 1 text" in client.translate("--dry-run", "--locale", "de").stdout
    assert client.engine.urls == []


def test_a_plugin_that_knows_nothing_of_terms(with_terms):
    Path("capitals.py").write_text(
        "from gateway.plugins import Engine\n"
        "class Capitals(Engine):\n"
        "    async def translate(self, texts, source, target):\n"
        "        return [text.replace('Read', 'Lies') for text in texts]\n"
        "def register(registry):\n"
        "    registry.add_engine('capitals', Capitals)\n"
    )
    client = with_terms("Read post", engine=None, machine={"engine": "capitals"}, plugins=["capitals.py"])
    client.translate("--publish", "--locale", "de")
    assert title(client) == "Lies Beitrag"


@pytest.mark.parametrize("first", ["--publish", "--no-publish"])
def test_what_an_engine_made_before_a_term_was_listed_is_made_again(with_terms, first):
    client = with_terms("A lamp", "A boat", engine="google", terms="en,de\npost,Beitrag\n")
    client.translate(first, "--locale", "de")
    Path("terms.csv").write_text(TERMS)
    client.shop.records.append({"id": 3, "title": "A lamp"})
    client.translate("--publish", "--locale", "de")
    assert [title(client, n=n) for n in (1, 2, 3)] == ["A Leuchte", "A BOAT", "A Leuchte"]
    assert client.engine.texts == ["A lamp", "A boat", 'A <x id="1"/>']


def test_a_persons_text_stays_although_it_lacks_a_term(with_terms):
    client = with_terms("A lamp", engine="google")
    client.store(1, {"title": "Ein Licht"})
    client.translate("--publish", "--locale", "de")
    assert (title(client), client.engine.texts) == ("Ein Licht", [])


def test_an_answer_that_lacks_a_term_is_bought_again_once_for_each_change_of_the_glossary(with_terms):
    client = with_terms("All posts", engine="google")
    for sent, more in ((1, ""), (2, "boat,Boot\n"), (3, "posts,Beiträge\n")):
        Path("terms.csv").write_text(TERMS + more)
        client.translate("--publish", "--locale", "de")
        client.translate("--publish", "--locale", "de")
        assert len(client.engine.texts) == sent
    assert title(client) == "ALL Beiträge"


def test_an_answer_with_a_term_in_one_of_two_places_stays_a_draft_and_is_not_reused(with_terms):
    client = with_terms("A post, all posts", engine="google")
    assert "'Beitrag' less often" in client.translate("--publish", "--locale", "de").stdout
    client.shop.records.append({"id": 2, "title": "A post, all posts"})
    client.translate("--publish", "--locale", "de")
    assert client.drafts() == {"title": "A Beitrag, ALL POSTS"}
    assert client.counts()["translated"] == 0
