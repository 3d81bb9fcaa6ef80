"""Real Apertium, which takes a post for a pole or for the mail, with a glossary."""

import re
from pathlib import Path

import pytest

from tests.support.content_servers import real_server
from tests.support.programs import eventually, program

pytestmark = pytest.mark.xdist_group("apertium")
TEXTS = {
    "Read the new post": "entrada",
    "Post": "Entrada",
    "We have written three posts about the sea.": "entradas",
    "Post of the week: the red table lamp": "lámpara de mesa",
    "Tide Watch shows the weather.": "Tide Watch",
}
BODY = '<p>See <a href="/post/1">the old post</a> about a table <b>lamp</b> and <i>Tide Watch</i>.</p>'

TWICE = "We wrote a post, and the post's author sings."


def test_every_published_text_has_the_terms(site):
    program("apertium")
    Path("terms.csv").write_text("en,es\nboat,barco\n")
    with real_server("apertium") as (url, _):
        machine = {"engine": "apertium", "url": url, "publish": True}
        records = (*TEXTS, {"body": BODY}, "Two table lamps", TWICE)
        client = site(*records, engine=None, machine=machine, languages=["en", "es"], users=[], glossary="terms.csv")
        client.translate()
        assert "entrada" not in client.get("/es/api/things").text.lower()
        Path("terms.csv").write_text("en,es\npost,entrada\ntable lamp,lámpara de mesa\nTide Watch,Tide Watch\n")
        summary = client.translate().stdout

    def spanish():
        return client.get("/es/api/things").json()

    eventually(lambda: "entrada" in spanish()[0]["title"])
    *titled, with_body, plural = spanish()[:-1]
    for record, term in zip(titled, TEXTS.values(), strict=True):
        assert term in record["title"]
    assert re.search(r'href="/post/1">[^<]*entrada.*<b>lámpara de mesa</b>.*<i>Tide Watch</i>', with_body["body"])
    assert "6 translated, 1 held back" in summary
    assert "it has the term 'entrada' less often" in summary
    assert plural["title"] == "Dos lámparas de mesa"
