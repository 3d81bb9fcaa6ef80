"""`translate`: what it sends, what it reuses, and what it leaves alone."""

import asyncio
import json
import subprocess
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from gateway.store import jobs
from tests.machine.engines import ENGINES, KEY, shout
from tests.support.programs import GATEWAY, eventually
from tests.support.shop import EDITOR, things, titles

ARTICLE = {
    "title": "Harbour",
    "body": "<h2>Harbour</h2><p>The boats came in early.</p><p>See <a href='/n'>notes</a>.</p>",
}


def test_drafts_first_then_published_then_confirmed(site, cli, store_url):
    client = site(ARTICLE, "Harbour", store=store_url)
    assert client.translate().stdout.splitlines() == [
        "de: 0 reused, 5 translated, 0 held back",
        "Sent 3 texts, 55 characters, to deepl.",
        "5 are drafts, which are not served. Review them, or run this again with --publish.",
    ]
    assert (client.german(), client.drafts(2)) == (client.shop.records[0], {"title": "HARBOUR"})
    assert client.counts() == {
        "translated": 0,
        "stale": 0,
        "missing": 5,
        "orphaned": 0,
        "machine": 0,
        "machineDrafts": 5,
    }
    assert cli("explain", "/de/api/things/1").stdout.count("a machine-made draft in de waits (deepl)") == 4
    assert "5 already drafts" in client.translate().stdout

    assert "5 reused" in client.translate("--publish").stdout
    assert (
        client.german()["body"] == "<h2>HARBOUR</h2><p>THE BOATS CAME IN EARLY.</p><p>SEE <a href='/n'>NOTES</a>.</p>"
    )
    assert (len(client.engine.texts), cli("status").stdout.split()[6:]) == (
        3,
        "machine machineDrafts things de 5 0 0 0 5 0".split(),
    )
    assert cli("explain", "/de/api/things/1").stdout.count("de from store, machine-made (deepl)") == 4

    client.store(1, {"title": "HARBOUR", "body": client.german()["body"].replace("EARLY", "FRÜH")})
    assert client.counts()["machine"] == 3
    assert "'HARBOUR' <- de from store\n" in cli("explain", "/de/api/things/1").stdout
    cli("restore", "things", "1")
    assert client.counts()["machine"] == 5


def test_a_dry_run_tells_what_would_be_sent(site):
    client = site(ARTICLE, "Harbour", "Lamp", "12 345", "https://example.org/")
    client.store(3, {"title": "Lampe"})
    foretold = client.translate("--dry-run", "--publish").stdout
    assert (client.engine.urls, client.counts()["missing"]) == ([], 7)
    assert foretold.startswith("de: 0 to reuse, 7 to translate, 0 to hold back\n")
    assert "translated" not in foretold
    sent = foretold.splitlines()[1].replace("Would send", "Sent")
    assert client.translate("--publish").stdout == f"de: 0 reused, 7 translated, 0 held back\n{sent}\n"
    assert f"send 3 texts, {sum(map(len, client.engine.texts))} characters" in foretold
    assert client.counts()["missing"] == 0


def test_reuse_needs_no_engine(site):
    Path("de.json").write_text(json.dumps({"7": {"title": "Hafen"}}))
    others = {
        "list": "/api/others",
        "shape": "plain",
        "fields": "title",
        "translations": {"type": "files", "path": "{code}.json"},
    }
    resources = {**things(fields=["title", {"body": "html"}], translations="store"), "others": others}
    client = site(
        ARTICLE,
        "The boats came in early.",
        {"body": "<li>See <a href='/o'>notes</a>.</li>"},
        "Lamp",
        "Lamp",
        engine=None,
        resources=resources,
    )
    client.shop.routes["/api/others"] = [{"id": 7, "title": "Harbour"}]
    client.store(2, {"title": "Die Boote kamen früh."})
    client.store(3, {"body": "<li>Siehe <a href='/o'>Notizen</a>.</li>"})
    client.store(4, {"title": "Lampe?"}, mode="draft")
    lines = client.translate("--publish").stdout.splitlines()
    assert (lines[0], "no engine is set" in lines[1]) == ("de: 4 reused, 0 translated, 2 held back", True)
    assert client.german()["body"] == "<h2>Hafen</h2><p>Die Boote kamen früh.</p><p>Siehe <a href='/n'>Notizen</a>.</p>"
    assert (client.german(5)["title"], client.counts()["machine"]) == ("Lamp", 4)


@pytest.mark.parametrize("more", [0, 60])
def test_a_persons_translation_is_reused_before_a_machines(site, more):
    client = site('50% "off"', '50% "off"')
    client.translate("--publish")
    client.store(1, {"title": "Halber Preis"})
    client.shop.records += [{"id": 3 + n, "title": f"Lamp {n}" if n else '50% "off"'} for n in range(1 + more)]
    client.translate("--publish")
    assert (client.german(3)["title"], len(client.engine.texts)) == ("Halber Preis", 1 + more)


def test_a_persons_texts_and_drafts_stay(site):
    own_link = "<p>Siehe <a href='/de/n'>Notizen</a>.</p>"
    client = site("Chair", "Table", "Lamp", "Sofa", {"body": "<p>See <a href='/n'>notes</a>.</p>"})
    client.store(1, {"title": "Stuhl"})
    client.store(2, {"title": "Tisch?"}, mode="draft")
    client.store(3, {"title": "Lampe"})
    client.store(5, {"body": own_link})
    client.translate("--publish")
    client.shop.records[2]["title"], client.shop.records[3]["title"] = "Lamps", "Sofas"
    client.shop.records[4]["body"] += "<p>More.</p>"
    assert "0 translated, 1 held back" in client.translate("--publish", "--only", "missing").stdout
    output = client.translate("--publish").stdout
    assert (
        "1 held back: it has a person's draft" in output,
        "a person's stale translation (things/3/title)" in output,
    ) == (True, True)
    assert [client.german(n).get("title") for n in range(1, 5)] == ["Stuhl", "Table", "Lamps", "SOFAS"]
    assert (client.drafts(2), client.drafts(3)) == ({"title": "Tisch?"}, {"title": "LAMPS"})
    assert client.get("/_gateway/translations/things/5/de", headers=EDITOR).json() == {"body": own_link}
    assert client.drafts(5) == {"body": "<p>SEE <a href='/n'>NOTES</a>.</p><p>MORE.</p>"}
    assert "Sent 0 texts" in client.translate("--publish").stdout
    assert ("Chair" in client.engine.texts, "Table" in client.engine.texts) == (False, False)


def test_a_draft_that_equals_the_stale_text_is_not_bought_twice(site):
    client = site("Chair")
    client.store(1, {"title": "CHAIRS"})
    client.shop.records[0]["title"] = "Chairs"
    for _ in range(2):
        client.translate()
    assert client.engine.texts == ["Chairs"]


def test_values_that_are_no_plain_text(site):
    record = {
        "tags": ["red", "", "big boat"],
        "title": {"a": "b"},
        "slug": "red-boat",
        "body": "{n, plural, one {# boat} other {# boats}}",
    }
    client = site(record, resource={"fields": ["tags", "title", "slug", "body"], "slug": "slug"})
    output = client.translate("--publish").stdout
    assert client.german() == {"id": 1, **record, "tags": ["RED", "", "BIG BOAT"]}
    assert [word for word in ("no text", "slug", "plural") if word not in output] == []


def test_what_may_be_sent(site):
    resources = things(fields="title", translations="store") | {
        "notes": {"list": "/api/notes", "shape": "plain", "fields": "title"}
    }
    client = site(
        "Chair",
        "A long table",
        "Lamp",
        resources=resources,
        machine={"resources": "things"},
        languages=["en", "de", "es"],
    )
    client.shop.routes["/api/notes"] = [{"id": 1, "title": "Private"}]
    output = client.translate("--locale", "de", "--max-characters", 10).stdout
    assert client.engine.texts == ["Chair", "Lamp"]
    assert ("exceed --max-characters (things/2/title)" in output, "machine.resources (notes/1/title)" in output) == (
        True,
        True,
    )
    client.translate("--resource", "notes")
    assert len(client.engine.texts) == 2


def test_flags_stand_in_for_the_configuration(site, stage):
    client, other = site("Chair", machine={"publish": True}), ENGINES["google"]()
    flags = ("--engine", "google", "--url", stage.serve(other), "--no-publish")
    assert "needs a key; set machine.key, or LOCALE_GATEWAY_ENGINE_KEY" in client.translate(*flags, status=1).stderr
    client.translate(*flags, env={"LOCALE_GATEWAY_ENGINE_KEY": f"{KEY}\n"})
    assert (other.texts, client.engine.urls, client.german()["title"]) == (["Chair"], [], "Chair")


def test_another_engine_may_mend_a_faulty_answer(site, stage):
    client, other = site("Hello {name}"), ENGINES["google"]()
    client.engine.each(lambda text: "HALLO")
    client.translate("--publish")
    client.translate(
        "--publish", "--engine", "google", "--url", stage.serve(other), env={"LOCALE_GATEWAY_ENGINE_KEY": KEY}
    )
    assert client.german()["title"] == "HELLO {name}"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--engine depl", "did you mean 'deepl'"),
        ("--engine apertium", "needs a url"),
        ("--url http://127.0.0.1:9", "--url needs an engine"),
        ("--engine apertium --url localhost:9", "--url is not valid; write a full URL"),
        ("--only translated", "missing, stale or both"),
        ("--locale en", "the upstream's own language"),
        ("--resource thing", "Unknown resource"),
    ],
)
def test_mistakes_on_the_command_line(site, flags, message):
    assert message in site("Chair", engine=None).translate(*flags.split(), status=1).stderr


@pytest.mark.parametrize(
    ("machine", "status", "message"),
    [
        ("{engine: depl}", 1, "sites.yaml:4: machine.engine: unknown engine 'depl'; did you mean 'deepl'"),
        ("deepl", 1, "write a mapping"),
        ("{engine: deepl, model: x}", 1, "unknown key 'model'"),
        ("{resources: [thing]}", 1, "did you mean 'things'"),
        ("{engine: deepl, auto: true}", 1, "machine.key: the engine deepl needs this key"),
        ("{engine: openai, key: s3cret, auto: true}", 1, "machine.model: the engine openai needs this key"),
        ("{engine: deepl, key: 's3cret two'}", 1, "a key has no spaces"),
        ("{engine: deepl, key: '${DEEPL_KEY}'}", 1, "write '%env(DEEPL_KEY)%'"),
        ("{engine: google, url: 'http://127.0.0.1:9/?key=s3cret'}", 1, "leave out any query"),
        ("{engine: deepl, key: s3cret, auto: true}", 0, "all that toolHeaders open goes to deepl unseen"),
    ],
)
def test_check(cli, machine, status, message):
    Path("sites.yaml").write_text(
        "upstream: {url: 'http://127.0.0.1:9', toolHeaders: {X-Preview: yes}}\nlanguages: [en, de]\n"
        f"resources: {{things: {{list: /api/things, fields: title}}}}\nmachine: {machine}\n"
    )
    result = cli("check", status=status)
    assert (message in result.stderr, "s3cret" in result.output) == (True, False), result.stderr


def test_what_changes_while_a_batch_is_under_way_wins(site, store_url):
    client = site("Chair", "Table", "Lamp", "Sofa", {"body": "<p>Desk</p>"}, store=store_url)

    def meanwhile():
        client.store(1, {"title": "Stuhl"})
        client.store(2, {"title": "Tisch?"}, mode="draft")
        client.store(5, {"body": "<div>Pult</div>"})
        client.shop.records[2]["title"] = "Lamps"
        client.get("/_gateway/coverage", headers=EDITOR)

    async def answer(texts):
        await asyncio.to_thread(meanwhile)
        return list(map(shout, texts))

    client.engine.answer = answer
    assert "1 translated, 4 held back" in client.translate("--publish").stdout
    assert [client.german(n)["title"] for n in range(1, 5)] == ["Stuhl", "Table", "Lamps", "SOFA"]
    assert (client.drafts(2), client.german(5)["body"]) == ({"title": "Tisch?"}, "<div>Pult</div>")


def test_a_run_that_is_killed_pays_again_only_for_the_batches_under_way(site, store_url, monkeypatch):
    client, released = site(*(f"Chair X{n}" for n in range(1000)), store=store_url), threading.Event()

    async def answer(texts):
        if len(client.engine.batches) > 10:
            await asyncio.to_thread(released.wait, 30)
        return list(map(shout, texts))

    client.engine.answer = answer
    with subprocess.Popen([*GATEWAY, "translate", "--publish"], stderr=subprocess.DEVNULL) as process:
        eventually(lambda: len(client.engine.batches) == 14, 60)
        process.kill()
    released.set()
    assert client.counts()["translated"] == 500
    # Its lease has run out by then.
    monkeypatch.setattr(jobs, "time", SimpleNamespace(time=lambda: time.time() + 8))
    client.translate("--publish")
    assert (client.counts()["translated"], len(client.engine.texts)) == (1000, 1000 + 4 * 50)


def test_a_dialect_publishes_no_answer_that_has_failed(site):
    client = site(
        {"title": "Chair", "teaser": "Comfy", "note": "Old"},
        dialect="strapi",
        apiPrefix="/api",
        resource={"fields": ["title", "teaser", "note"]},
    )
    client.engine.each(lambda text: text.replace("COMFY", "<script>alert(1)</script>"))
    client.translate()
    client.put("/api/things/1?locale=de", json={"data": {"note": "Alt"}}, headers=EDITOR).raise_for_status()
    assert client.get("/_gateway/translations/things/1/de", headers=EDITOR).json() == {"title": "CHAIR", "note": "Alt"}
    assert client.counts()["machine"] == 1


@pytest.mark.parametrize("text", ["Größe der Häuser", "漢字", "<b1>x", "&amp;lt;b1>", "a\\b\t%_"])
def test_reuse_finds_an_original_however_the_store_spells_it(site, text):
    client = site(text, text, engine=None)
    client.store(1, {"title": f"{text} DE"})
    client.translate("--publish")
    assert client.german(2)["title"] == f"{text} DE"


def test_a_regions_readers_keep_a_persons_text_from_their_language(site):
    falls_back = {"fallbackType": "fallback", "fallbacks": ["de"]}
    others = [{"locale": "de_CH", "base": "/ch/", **falls_back}, {"locale": "es", **falls_back}]
    client = site("Chair", "Table", "Lamp", languages=["en", "de", *others], cache=False)
    client.store(1, {"title": "Stuhl"})
    client.store(3, {"title": "Lampe"})
    client.shop.records[2]["title"] = "Sofa"
    assert "1 held back: its readers get a person's translation in de" in client.translate("--publish").stdout
    assert [titles(client.get(f"/{base}/api/things")) for base in ("ch", "es")] == [
        ["Stuhl", "TABLE", "SOFA"],
        ["CHAIR", "TABLE", "SOFA"],
    ]


def test_an_original_that_returns_is_not_bought_again(site, store_url):
    client = site({"title": "Chair", "body": "<p>The boats came in.</p>"}, store=store_url, cache=False)
    first = dict(client.shop.records[0])
    for values in (first, {"title": "Table", "body": "<p>The boats came in late.</p>"}, first):
        client.shop.records[0].update(values)
        client.translate("--publish")
    assert (client.german()["body"], len(client.engine.texts)) == ("<p>THE BOATS CAME IN.</p>", 4)


def test_what_a_person_has_deleted_is_not_reused(site):
    client = site("Chair")
    client.translate()
    client.translate("--publish")
    client.store(1, {"title": None})
    client.engine.each(lambda text: "Stuhl")
    client.translate("--publish")
    assert client.german()["title"] == "Stuhl"


def test_a_second_run_waits_for_the_first(site):
    client, released = site("Chair"), threading.Event()
    client.engine.answer = lambda texts: asyncio.to_thread(lambda: released.wait(15) and texts)
    with subprocess.Popen([*GATEWAY, "translate", "--publish"]):
        eventually(lambda: client.engine.texts, 60)
        with subprocess.Popen([*GATEWAY, "translate", "--publish"], stderr=subprocess.PIPE, text=True) as second:
            has_waited = any("Another run is translating into de" in line for line in second.stderr)
            released.set()
    assert (has_waited, second.returncode, client.engine.texts) == (True, 0, ["Chair"])


def test_the_summary_of_one_text(site):
    client = site("Hello {a}, {b} and {c}")
    client.engine.each(lambda text: "HALLO")
    lines = client.translate().stdout.splitlines()
    assert lines[1] == "  1 held back: it loses the placeholder {a}, and 2 more like it (things/1/title)"
    assert lines[2].startswith("Sent 1 text, ")


def test_apertiums_further_requests_are_counted(site):
    client = site({"body": "<p>We <a href='/w'>will</a> go.</p>"}, engine="apertium")
    client.engine.each(lambda text: text.replace("WILL<", "GOING<").replace("WILL", "werden"))
    output = client.translate("--publish", "--max-characters", 31).stdout
    assert ("exceed --max-characters" in output, client.engine.texts[1:]) == (True, ["will", "We"])
    client.engine.batches.clear()
    output = client.translate("--publish").stdout
    assert f"Sent 4 texts, {sum(map(len, client.engine.texts))} characters" in output
    assert client.german()["body"] == "<p>WE <a href='/w'>werden</a> gO.</p>"
