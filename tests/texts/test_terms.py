"""Where a glossary's terms are found, in originals and in translations."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.model.terms import Term, Terms
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.findings import Kind
from gateway.texts.qa.occurrences import occurrences
from tests.support.qa import FIELDS, SEGMENT


def context(terms, source="en", target="de", keep=()):
    return QaContext(keep, source, target, Terms([Term(*pair) for pair in terms.items()], source, target))


def findings(terms, original, translation, key="title", **languages):
    return check(FIELDS, key, original, translation, context(terms, **languages))


@pytest.mark.parametrize(
    ("language", "terms", "text", "found"),
    [
        ("en", "lamp", "Lamp, LAMPS and the lamp's foot", "Lamp|LAMPS|lamp"),
        ("en", "lamp", "a lampshade, a clamp, lamp_id, lamp2", ""),
        ("en", "post|car|plan", "poster, postal, card, cares, planes", ""),
        ("en", "city|box|glass", "cities, boxes, glasses", "cities|boxes|glasses"),
        ("en", "table|lamp|table lamp", "a table, a Table\u00a0 Lamps and a lamp", "table|Table\u00a0 Lamps|lamp"),
        ("en", "red table|table lamp shade", "red table lamp shade", "table lamp shade"),
        ("en", "table lamp", "table. Lamp; table\n\nlamp; table\u2029lamp", ""),
        ("en", "point of sale", "points of\nsale", "points of\nsale"),
        ("en", "e-mail|C++|.NET|AT&T", "E\u2011Mails in C++ or C, .NET, net, AT&T", "E\u2011Mails|C++|.NET|AT&T"),
        ("en", "user's guide|café", "User’s Guide, cafe\u0301s, caf\u00adé", "User’s Guide|cafe\u0301s|caf\u00adé"),
        ("en", "IT|API", "it is IT, its api", "IT|api"),
        ("en", "post", "https://x.org/post/1, {post}, <post>, #post, post@x.org, post.txt, [post id=1]", ""),
        ("en", "Node.js server", "our Node.js server", "Node.js server"),
        ("de", "Beitrag|Straße", "Beiträgen, STRASSE, Beitragssatz", "Beiträgen|STRASSE"),
        ("fr", "journal|lampe de table", "l’journaux, lampes de table", "journaux|lampes de table"),
        ("es", "canción|luz", "canciones y luces", "canciones|luces"),
        ("ru", "настольная лампа", "с настольными лампами", "настольными лампами"),
        ("tr", "ışık|istek", "IŞIK İstek", "IŞIK|İstek"),
        ("ja", "電気|電気スタンド|API", "この電気スタンドと電気のAPIを", "電気スタンド|電気|API"),
        ("th", "โคมไฟ", "ซื้อโคมไฟใหม่", "โคมไฟ"),
        ("ko", "램프", "램프를 켜다", "램프를"),
        ("hi", "दीप", "दीप और दीपावली", "दीप"),
    ],
)
def test_in_an_original(language, terms, text, found):
    qa = context(dict.fromkeys(terms.split("|"), "x"), language)
    assert "|".join(text[one.start : one.end] for one in occurrences(text, qa)) == found


def test_a_listed_form_comes_before_an_ending():
    qa = context({"glass": "Glas", "glasses": "Brille"})
    assert [one.term.translation for one in occurrences("glasses, glass", qa)] == ["Brille", "Glas"]


def test_a_term_of_keep_holds_no_term():
    assert occurrences("Washington Post", context({"post": "Beitrag"}, keep=("Washington Post",))) == []


@pytest.mark.parametrize(
    ("language", "term", "good", "bad"),
    [
        ("de", "Beitrag", "in Beiträgen|ein Blogbeitrag|BEITRAG|Bei\u00adtrag", "ein Pfosten|Betrag"),
        ("de", "Ei", "ein Ei", "eine Zeit"),
        ("es", "entrada", "las entradas|Entrada", "el poste|concentrada"),
        ("es", "lámpara de mesa", "lámparas de mesa", "lámpara y mesa"),
        ("es", "luz", "las luces", "la luna|el lugar"),
        ("es", "post", "el post|los posts", "el poste|los postes"),
        ("fr", "journal", "les journaux|l’journal", "le jour"),
        ("ru", "настольная лампа", "настольными лампами", "настольный свет"),
        ("ar", "مصباح مكتب", "والمصباح المكتبي", "ضوء"),
        ("ja", "公開する", "記事を公開します", "記事を出す"),
        ("zh", "台灯", "这个台灯好", "这个灯好"),
        ("ja", "Lamp", "このLampは", "このClampは"),
    ],
)
def test_in_a_translation(language, term, good, bad):
    for translation in (*good.split("|"), *bad.split("|")):
        kinds = [found.kind for found in findings({"post": term}, "a post", translation, target=language)]
        assert (Kind.TERM in kinds) == (translation in bad.split("|")), translation


@pytest.mark.parametrize(
    ("key", "original", "good", "bad"),
    [
        (SEGMENT, "A <b1>table</b1> lamp", "Eine <b1>Tisch</b1>leuchte", "Ein <b1>Tisch</b1>licht"),
        ("title", ["new", "table lamp"], ["neu", "Tischleuchte"], ["neu", "Tischlicht"]),
        ("title", "Table lamp", "Tischleuchte", "Table lamp"),
        ("body", "<p>A table <i>lamp</i></p>", "<p>Eine <i>Tischleuchte</i></p>", "<p>Ein <i>Licht</i></p>"),
    ],
)
def test_in_each_kind_of_value(key, original, good, bad):
    terms = {"table lamp": "Tischleuchte"}
    assert findings(terms, original, good, key) == []
    assert [found.clause for found in findings(terms, original, bad, key)] == [
        "it lacks the term 'Tischleuchte' for 'table lamp'"
    ]


def test_a_word_in_an_address_need_not_be_translated():
    terms = {"post": "Beitrag", "lamp": "Leuchte"}
    found = findings(terms, "A lamp at https://x.org/post", "Ein Licht auf https://x.org/post")
    assert [finding.clause for finding in found] == ["it lacks the term 'Leuchte' for 'lamp'"]


def test_a_kept_term_is_no_echo():
    assert findings({"tide watch pro": "tide watch pro"}, "tide watch pro", "tide watch pro") == []
    assert [found.kind for found in findings({"x": "y"}, "tide watch pro", "tide watch pro")] == [Kind.ECHO]


@pytest.mark.parametrize(
    ("language", "term", "written", "rendered"),
    [
        ("es", ("post", "entrada"), "Post", "Entrada"),
        ("es", ("post", "entrada"), "POSTS", "ENTRADAS"),
        ("es", ("Post", "Entrada"), "post", "entrada"),
        ("de", ("Post", "Beitrag"), "post", "Beitrag"),
        ("de", ("post", "Beitrag"), "posts", None),
        ("es", ("song", "canción"), "songs", "canciones"),
        ("es", ("light", "luz"), "lights", None),
        ("ja", ("post", "投稿"), "posts", "投稿"),
        ("de", ("Widget", "Widget"), "widgets", "widgets"),
        ("es", ("shop", "eTienda"), "Shop", "eTienda"),
    ],
)
def test_a_term_takes_the_case_and_number_of_its_original(language, term, written, rendered):
    assert Terms([], "en", language).rendered(Term(*term), written) == rendered


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text(min_size=1, max_size=12).filter(lambda text: any(map(str.isalpha, text))), st.sampled_from(["es", "de"]))
def test_any_term_is_found_where_it_stands_alone(text, language):
    term = Term(" ".join(text.split()), " ".join(text.split()))
    terms = Terms([term], "en", language)
    assert [found.term for found in terms.find(f"( {term.original} )")] == [term]
    assert terms.lacking({term: 1}, f"( {term.translation} )") == {}


@pytest.mark.parametrize(
    ("translation", "text", "is_there"),
    [
        ("correo-e", "Nuestro correo-e es bueno", True),
        ("vitamina A", "Tiene vitamina A.", True),
        ("vitamina A", "Las vitaminas A y C", True),
        ("vitamina A", "Tiene vitamina C.", False),
        ("tipo O", "Sangre de tipo A", False),
    ],
)
def test_a_terms_next_word_is_not_taken_from_the_ending_before_it(translation, text, is_there):
    term = Term("x", translation)
    assert bool(Terms([term], "en", "es").lacking({term: 1}, text)) != is_there
