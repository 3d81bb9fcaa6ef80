"""One suite for all engines, each against a stand-in on a real socket."""

import asyncio
import os
import re
from functools import partial

import httpx
import pytest
import respx
from starlette.responses import HTMLResponse, JSONResponse

from gateway.model.engine import Machine
from gateway.server.loading import load
from gateway.translating.engines.openai import OpenAiOptions
from tests.machine.engines import ENGINES, KEY, shout
from tests.support.ports import free_port


@pytest.fixture(params=ENGINES)
def name(request):
    return request.param


@pytest.fixture
def start(site, name):
    return lambda *records, machine=(), **more: site(
        *records, engine=name, machine={"publish": True, **dict(machine)}, **more
    )


def test_markup_placeholders_and_kept_terms_come_through(start):
    title = "It's {count} of %s at Acme: 3 < 4 & *more*, https://example.org/a?b=1&c=2\n\nMail me@example.org &amp; <i>us</i>"
    body = '<p>See <a href="/notes">all <b>notes</b></a> on <img src="a.png" alt="a boat"> &lt;b1&gt; <code>ls</code> days.</p>'
    client = start({"title": title, "body": body}, machine={"keep": ["Acme"]})
    assert "3 translated, 0 held back" in client.translate().stdout
    assert client.german() == {
        "id": 1,
        "title": "IT'S {count} OF %s AT Acme: 3 < 4 & *MORE*, https://example.org/a?b=1&c=2\n\nMAIL me@example.org &amp; <i>US</i>",
        "body": '<p>SEE <a href="/notes">ALL <b>NOTES</b></a> ON <img src="a.png" alt="A BOAT"> &lt;b1&gt; <code>ls</code> DAYS.</p>',
    }
    assert re.findall("Acme|count|example|/notes", "".join(client.engine.texts)) == []


def test_limits(start, name):
    """The stand-ins fail on a request past their limits."""
    many = [f"Text {n} " + "ü" * 300 for n in range(5 if name == "apertium" else 220)]
    long = " ".join(
        f"Sentence {n} is a line of a very long text." for n in range(3200 if name in ("deepl", "google") else 500)
    )
    client = start(long, *many, *(f"Short {n}" for n in range(5 if name == "apertium" else 150)))
    assert ", 0 held back" in client.translate().stdout
    assert [record["title"] for record in client.get("/de/api/things").json()] == [
        r["title"].upper() for r in client.shop.records
    ]
    assert len(set(client.engine.texts)) == len(client.engine.texts)
    assert (max(map(len, client.engine.batches)) > 10) == client.engine.takes_batches


CODES = {
    "deepl": ["EN", "DE", "ES-419", "NB", "PT-BR", "ZH-HANT"],
    "google": ["en", "de", "es", "no", "pt", "zh-TW"],
    "libretranslate": ["en", "de", "es", "nb", "pt-BR", "zh-Hant"],
    "apertium": ["eng", "deu", "spa", "nob", "por_BR", "zho_TW"],
    "openai": [
        "English (United States, en-US)",
        "German (Switzerland, de-CH)",
        "Spanish (Mexico, es-MX)",
        "Norwegian (no)",
        "Portuguese (Brazil, pt-BR)",
        "Chinese (Taiwan, zh-TW)",
    ],
}


def test_language_codes(start, name):
    client = start("Chair", languages=["en_US", "de_CH", "es_MX", "no", "pt_BR", "zh_TW"])
    client.translate()
    assert client.engine.pairs == [(CODES[name][0], code) for code in CODES[name][1:]]


@pytest.mark.parametrize("name", [name for name in ENGINES if name != "openai"])
def test_a_language_that_the_engine_lacks_stops_no_other(start, name):
    client = start("Chair", languages=["en", "cy", "de"])
    result = client.translate(status=1)
    assert (
        re.search(f"{name}: it does not translate .*into cy", result.stderr) is not None,
        client.german()["title"],
    ) == (True, "CHAIR")


def test_rate_limits(start):
    client = start("Chair")
    client.engine.errors = [
        client.engine.rate_limited,
        JSONResponse({}, 502),
        JSONResponse({}, 429, {"retry-after": "0"}),
    ]
    assert (client.translate().stderr.count("trying again"), client.german()["title"]) == (3, "CHAIR")


def test_retries_end(start, name):
    client = start("Chair")
    attempts = 8 if name == "google" else 6
    client.engine.errors = [client.engine.rate_limited] * (attempts + 1)
    assert (f"tried {attempts} times" in client.translate(status=1).stderr, len(client.engine.errors)) == (True, 1)
    client.engine.errors = [JSONResponse({}, 429, {"retry-after": "Fri, 31 Dec 2100 23:59:59 GMT"})] * 2
    assert ("asks for a pause" in client.translate(status=1).stderr, len(client.engine.errors)) == (True, 1)


def test_a_spent_quota_ends_the_run_and_loses_nothing(start, name):
    client = start("Chair", languages=["en", "de", "es"])

    def once(texts):
        client.engine.errors = [client.engine.quota_spent] * 2
        return list(map(shout, texts))

    client.engine.answer = once
    result = client.translate(status=1)
    assert re.search(f"^{name}: .*(quota|limits)", result.stderr, re.M)
    assert ("de: 0 reused, 1 translated" in result.stdout, len(client.engine.errors)) == (True, 1)
    client.engine.errors.clear()
    client.translate()
    assert client.engine.texts == ["Chair", "Chair"]


def test_a_wrong_key_is_named_but_never_shown(start, caplog):
    caplog.set_level("DEBUG")
    client = start("Chair", machine={"key": "wrong-key-0123456789"})
    result = client.translate(status=1)
    assert ("key" in result.stderr, "trying again" in result.stderr) == (True, False)
    assert "wrong-ke" not in result.output + caplog.text + "".join(client.engine.urls)


def test_a_timeout(start):
    client = start("Chair", machine={"timeout": 0.2})
    client.engine.answer = lambda texts: asyncio.sleep(0.5, texts)
    assert "no answer within the timeout of 0.2 s; tried 3 times" in client.translate(status=1).stderr
    assert client.counts()["missing"] == 1


@pytest.mark.parametrize("name", [name for name in ENGINES if name != "apertium"])
def test_a_slow_engine_gets_smaller_batches(start):
    client = start(*(f"Chair {n}" for n in range(16)), machine={"timeout": 1})
    client.engine.answer = lambda texts: asyncio.sleep(1.5 if len(texts) > 5 else 0, list(map(shout, texts)))
    result = client.translate()
    assert ("16 translated" in result.stdout, "trying smaller batches" in result.stderr) == (True, True)
    assert list(map(len, client.engine.batches)) == [16, 5, 5, 5, 1]


def test_a_dry_run_takes_no_text_for_an_echo(start):
    assert "1 to translate, 0 to hold back" in start("The boats came in early.").translate("--dry-run").stdout


def test_no_engine_at_the_url(start, stage):
    client = start("Chair")
    assert "cannot reach" in client.translate("--url", f"http://127.0.0.1:{free_port()}", status=1).stderr
    for page in (
        HTMLResponse("<h1>Welcome</h1>"),
        HTMLResponse("", 404),
        HTMLResponse("", 301, {"location": "/other"}),
    ):
        assert "check the url" in client.translate("--url", stage.serve(page), status=1).stderr


def test_an_https_url_is_reached_through_https_proxy_alone(site, stage):
    async def hang_up(reader, writer):
        seen.add((await reader.readline()).split()[0])
        writer.close()

    async def stop():
        server.close()

    client, seen, flags = site("Chair"), set(), ("--url", f"https://127.0.0.1:{free_port()}")
    server = stage.run(asyncio.start_server(hang_up, "127.0.0.1", port := free_port()))
    variables = {name: None for name in os.environ if name.lower().endswith("_proxy")}
    variables["all_proxy"] = f"socks5://127.0.0.1:{free_port()}"
    for more, methods in (
        ({}, set()),
        ({"https_proxy": f"http://127.0.0.1:{port}", "no_proxy": "127.0.0.1"}, set()),
        ({"https_proxy": f"127.0.0.1:{port}"}, {b"CONNECT"}),
    ):
        assert "cannot reach" in client.translate(*flags, env=variables | more, status=1).stderr
        assert seen == methods
    stage.run(stop())


def test_a_short_batch_shifts_no_text(start):
    client = start("Chair", "Table", "Lamp", "Sofa", "Desk")
    client.engine.answer = lambda texts: [shout(text) for text in texts if text != "Table"]
    assert "4 translated, 1 held back" in client.translate().stdout
    assert [client.german(n)["title"] for n in range(1, 6)] == ["CHAIR", "Table", "LAMP", "SOFA", "DESK"]


def test_a_reordered_batch_is_sent_again(start):
    client = start("Chair", "Table 2", "Lamp {watts}", "Sofa")
    client.engine.answer = lambda texts: list(map(shout, reversed(texts)))
    client.translate()
    assert [client.german(n)["title"] for n in range(1, 5)] == ["CHAIR", "TABLE 2", "LAMP {watts}", "SOFA"]


def test_an_engine_that_answers_nothing_is_not_asked_for_long(start):
    client = start(*(f"Chair {n}" for n in range(200)))
    client.engine.each(lambda text: "")
    assert "times in a row" in client.translate(status=1).stderr
    assert (client.counts()["missing"], len(client.engine.batches) < 60) == (200, True)


def linked(word):
    return {"body": f'<p>{word} <a href="/notes">all <b>notes</b></a>, {{name}}.</p>'}


# Each record's first word tells the stand-in what to do to it.
FAULTS = [
    (linked("Unlink"), partial(re.sub, "</?g[^>]*>", ""), "it loses the link <a1>"),
    (linked("Drop"), partial(re.sub, "<x[^>]*>", ""), "it loses the placeholder {name}"),
    (linked("Open"), partial(re.sub, "</g>", "", count=1), "is not closed"),
    (linked("Invent"), lambda text: text + '<g id="9">MORE</g>', "a code that is unknown"),
    (linked("Repeat"), lambda text: text + '<x id="3"/>', "a code that is unknown, repeated"),
    (linked("Script"), lambda text: text + "<script>alert(1)</script>", "it adds <script>"),
    ({"title": "Handler"}, lambda text: "&lt;img src=x onerror=alert(1)&gt;", "it adds the link to x"),
    ({"title": "Scheme"}, lambda text: "javascript:alert(1)", "it adds javascript:"),
    ({"title": "Swap %s of %s"}, lambda text: '<x id="2"/> VON <x id="1"/>', "out of order"),
    ({"title": "Lose Acme"}, lambda text: "VERLIEREN", "it loses Acme"),
    ({"title": "Cut the boats that came in early, when the harbour was full."}, lambda text: text[:35], "cut short"),
    ({"title": "Chat"}, lambda text: "Sure! Here is the translation that you asked for. " * 3, "far longer"),
]


def test_a_faulty_answer_is_never_published_and_not_bought_twice(start, name):
    # LibreTranslate gets no elements to garble.
    faults = [
        fault
        for fault in FAULTS
        if name != "libretranslate" or not re.search("code|link <|closed|{|order|Acme", fault[2])
    ]
    client = start(*(record for record, *_ in faults), machine={"keep": "Acme"})
    changes = {re.search("[A-Z][a-z]+", str(record))[0].upper(): change for record, change, _ in faults}
    client.engine.each(lambda text: changes.get(text.split()[0], str)(text))
    for _ in range(2):
        client.engine.batches.clear()
        lines = client.translate().stdout.splitlines()
        for number, (_, _, reason) in enumerate(faults, 1):
            assert reason in next(line for line in lines if f"things/{number}/" in line)
    assert client.get("/de/api/things").json() == client.shop.records
    assert (client.engine.texts, client.counts()["machineDrafts"]) == ([], len(faults))


def test_openai_gets_its_model_and_instructions_and_must_have_finished(site):
    client = site("Chair", engine="openai", machine={"model": "small", "instructions": "Use du.", "publish": True})
    client.engine.finish_reason = "length"
    assert "0 translated, 1 held back" in client.translate().stdout
    assert (client.engine.request["model"], client.engine.request["messages"][0]["content"][-7:]) == (
        "small",
        "Use du.",
    )


@pytest.mark.parametrize(
    ("name", "key", "url"),
    [
        ("deepl", KEY, "https://api.deepl.com/v2/translate"),
        ("deepl", f"{KEY}:fx", "https://api-free.deepl.com/v2/translate"),
        ("google", KEY, "https://translation.googleapis.com/language/translate/v2"),
        ("openai", KEY, "https://api.openai.com/v1/chat/completions"),
    ],
)
def test_default_addresses_and_their_spellings(name, key, url):
    async def ask(given):
        engine = load({"languages": ["en"]}).registry.engines[name](Machine(name, key, given, options=OpenAiOptions()))
        await engine.translate(["Chair"], "en", "de")
        await engine.close()

    with respx.mock(assert_all_mocked=True) as mock:
        route = mock.post(url).mock(httpx.Response(200, json={}))
        for given in (None, url):
            asyncio.run(ask(given))
        assert route.call_count == 2


def refusing(is_refused):
    return lambda texts, body: JSONResponse({"message": "Bad text"}, 400) if any(map(is_refused, texts)) else None


def test_a_text_that_is_refused_holds_up_no_other(start):
    client = start(*(f"Poison {n}" for n in range(25)), "Chair", "Table")
    client.engine.past_limits = refusing(lambda text: "Poison" in text)
    for translated in (2, 0):
        output = client.translate().stdout
        assert f"{translated} translated, 25 held back" in output
        assert re.search(r"it answered 400: Bad text.* \(things/\d+/title", output)


@pytest.mark.parametrize("count", [1, 200])
def test_an_engine_that_refuses_everything_ends_the_run(start, count):
    client = start(*(f"Chair {n}" for n in range(count)))
    client.engine.past_limits = refusing(bool)
    assert "it answered 400: Bad text" in client.translate(status=1).stderr
    assert len(client.engine.urls) < 40


def test_one_answer_for_many_texts_is_no_translation(start):
    client = start(*(f"Chair {'i' * n}" for n in range(100)))
    client.engine.each(lambda text: "Dabei kann ich leider nicht helfen.")
    assert "the same answer" in client.translate(status=1).stderr
    assert client.counts()["translated"] == (0 if client.engine.takes_batches else 2)


def test_synonyms_may_have_one_translation(start):
    client = start("Hi", "Hello", "Hey", "Hey!", "hello")
    client.engine.each(lambda text: "Hallo")
    assert "5 translated" in client.translate().stdout


def test_lengths_show_a_reordered_batch(start):
    titles = ["The boats came in early, and the harbour was full", "Chair", "Table", "Lamp"]
    client = start(*titles)
    client.engine.answer = lambda texts: list(map(shout, reversed(texts)))
    client.translate()
    assert [client.german(n)["title"] for n in range(1, 5)] == list(map(shout, titles))
