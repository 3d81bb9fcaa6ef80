"""What only one engine does. The answers of llama.cpp and Apertium are as the real servers gave them."""

import asyncio
import re

import pytest
from starlette.responses import JSONResponse

from gateway.model.engine import Engine
from gateway.translating.machine import calling
from tests.machine.engines import shout

PUBLISH = {"publish": True}


@pytest.mark.parametrize("reason", ["stop", "eos", "eos_token", "end", None])
def test_openai_may_call_a_good_end_anything(site, reason):
    client = site("Chair", engine="openai")
    client.engine.finish_reason = reason
    assert "1 translated" in client.translate().stdout


@pytest.mark.parametrize("reason", ["length", "content_filter"])
def test_openai_names_a_bad_end(site, reason):
    client = site("Chair", "Table", engine="openai")
    client.engine.finish_reason = reason
    assert f"2 held back: openai: it broke off its answer, with the finish_reason {reason}" in client.translate().stdout
    assert client.engine.batches == [["Chair", "Table"], ["Chair"], ["Table"]]


def test_openai_is_given_a_schema(site):
    client = site("Chair", "Table", engine="openai")
    client.translate()
    response_format = client.engine.request["response_format"]
    assert (response_format["type"], response_format["json_schema"]["strict"]) == ("json_schema", True)
    assert response_format["json_schema"]["schema"] == {
        "type": "object",
        "properties": {"1": {"type": "string"}, "2": {"type": "string"}},
        "required": ["1", "2"],
        "additionalProperties": False,
    }


def test_a_schema_that_is_refused_is_not_sent_again(site):
    client = site("Chair", "Table", engine="openai", languages=["en", "de", "es", "fr"])
    client.engine.takes_schema = False
    assert client.translate().stdout.count("2 translated") == 3
    assert (len(client.engine.urls), client.engine.batches) == (4, [["Chair", "Table"]] * 3)


def test_a_text_that_is_refused_does_not_cost_the_schema(site):
    message = "request (3126 tokens) exceeds the available context size (2048 tokens), try increasing it"
    too_long = JSONResponse({"error": {"code": 400, "message": message, "type": "exceed_context_size_error"}}, 400)
    client = site("Chair", "Table", engine="openai")
    client.engine.errors = [too_long] * 2
    assert "2 translated" in client.translate().stdout
    assert "response_format" in client.engine.request


def test_a_small_models_echo_is_a_draft(site):
    content = '{"1": "The harbour opens at six.", "2": "Fresh bread daily."}'
    choice = {"finish_reason": "stop", "index": 0, "message": {"role": "assistant", "content": content}}
    client = site("The harbour opens at six.", "Fresh bread daily", engine="openai", machine=PUBLISH)
    client.engine.errors = [JSONResponse({"choices": [choice], "object": "chat.completion"})]
    assert "2 held back: it is the original, untranslated" in client.translate().stdout
    assert client.counts()["machineDrafts"] == 2


def test_googles_rate_limit_is_waited_out(site, monkeypatch):
    pauses = []

    class WithoutWaiting:
        timeout = staticmethod(asyncio.timeout)

        @staticmethod
        async def sleep(seconds):
            pauses.append(seconds)
            client.engine.errors = [client.engine.rate_limited] if sum(pauses) < 100 else []

    monkeypatch.setattr(calling, "asyncio", WithoutWaiting)
    monkeypatch.setattr(Engine, "first_pause", 1)
    client = site("Chair", engine="google")
    client.engine.errors = [client.engine.rate_limited]
    assert ("1 translated" in client.translate().stdout, len(pauses)) == (True, 7)


@pytest.mark.parametrize(
    ("title", "answer", "served"),
    [
        ("Canola is a plant.", "#El @Canola es una planta.", "El Canola es una planta."),
        ("Vertical Arrow Length", "#Periodo de Flecha vertical", "Periodo de Flecha vertical"),
        ("The PKCS#12 label", "La #sello PKCS#12", "La sello PKCS#12"),
        ("Label #1 @ home", "#Sello #1 @ casa", "Sello #1 @ casa"),
        ("The #news label", 'La #sello <x id="1"/>', "La sello #news"),
    ],
)
def test_apertiums_error_marks_are_taken_out(site, title, answer, served):
    client = site(title, engine="apertium", machine=PUBLISH)
    client.engine.answer = lambda texts: [answer]
    client.translate()
    assert client.german()["title"] == served


def test_apertium_leaves_no_number_that_would_be_misread(site):
    title = "2,000 people, 1.125 kg, 2,400.5 m, version 3.5"
    client = site(
        title, engine="apertium", machine=PUBLISH, languages=["en", "es", {"locale": "es-MX", "base": "/mx/"}], users=[]
    )
    client.translate()
    assert [client.get(f"/{code}/api/things/1").json()["title"] for code in ("es", "mx")] == [
        "2.000 PEOPLE, 1,125 KG, 2,400.5 M, VERSION 3.5",
        title.upper(),
    ]


def test_deepl_names_a_tag_error(site):
    client = site("Chair")
    client.engine.errors = [JSONResponse({"Message": "Tag handling parsing failed"}, 400)]
    assert "it answered 400: Tag handling parsing failed" in client.translate().stdout


def backwards(texts):
    return [" ".join(reversed(shout(text).split())) for text in texts]


LINKED = {"body": '<p>Read <a href="/m">the <b>whole</b> guide</a> with {name} & <img src="a.png"> today</p>'}
BACKWARDS = '<p>TODAY <img src="a.png"> &amp; {name} WITH <a href="/m">GUIDE <b>WHOLE</b> THE</a> READ</p>'


@pytest.mark.parametrize(("engine", "code"), [("libretranslate", "de"), ("deepl", "he")])
def test_an_engine_without_tags_gets_whole_sentences(site, engine, code):
    client = site(LINKED, engine=engine, machine=PUBLISH, languages=["en", code], users=[])
    client.engine.answer = backwards
    client.translate()
    assert client.engine.texts[0] == "Read the whole guide with X1X & X2X today"
    assert client.get(f"/{code}/api/things/1").json()["body"] == BACKWARDS


def test_deepl_gets_tags_again_for_the_next_language(site):
    client = site("Hi {name}", languages=["en", "he", "de"])
    client.translate()
    assert client.engine.texts == ["Hi X1X", 'Hi <x id="1"/>']


@pytest.mark.parametrize(
    "body",
    [
        "<p>One<br>two, {n}px and X1X or x2</p>",
        '<p><b>All of it.</b></p><p><a href="/"><img src="a.png"></a> in <i>2024</i> only</p>',
        "<p><b>Start</b> and <i>end</i></p>",
        "<p>3 &lt; 4 &amp; more</p>",
    ],
)
def test_plain_text_loses_no_markup(site, body):
    client = site({"body": body}, engine="libretranslate", machine=PUBLISH)
    assert ", 0 held back" in client.translate().stdout
    assert client.german()["body"] == shout(body).replace("{N}", "{n}")


def test_where_a_made_up_name_is_lost_each_stretch_goes_alone(site):
    client = site("Dear {name} welcome back", engine="libretranslate", machine=PUBLISH)
    client.engine.each(lambda text: re.sub(r"X\dX", "", text))
    client.translate()
    assert client.engine.texts == ["Dear X1X welcome back", "Dear", "welcome back"]
    assert client.german()["title"] == "DEAR {name} wELCOME BACK"


@pytest.mark.parametrize(
    ("sentence", "phrase", "served"),
    [("今日は地図を読む", "地図", "今日は<b>地図</b>を読む"), ("आज नक्शा पढ़ें", "नक्शा", "आज <b>नक्शा</b> पढ़ें")],
)
def test_a_pair_finds_its_words_in_other_scripts(site, sentence, phrase, served):
    client = site({"body": "<p>Read <b>maps</b> today</p>"}, engine="libretranslate", machine=PUBLISH)
    client.engine.answer = lambda texts: [phrase if text == "maps" else sentence for text in texts]
    client.translate()
    assert client.german()["body"] == f"<p>{served}</p>"
