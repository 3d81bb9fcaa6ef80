"""`lang` and `dir` say what is true of the text that is served."""

import json
from pathlib import Path

import pytest

from gateway.richtext import html, markdown
from tests.support.shop import EDITOR, USERS, Shop, things

BOX = '<div lang="en" dir="ltr"><p>One</p><ul><li>Two</li></ul><p>3</p></div>'


@pytest.mark.parametrize(
    ("source", "translations", "expected"),
    [
        ('<p dir="ltr" lang="en">One</p>', ["واحد"], '<p dir="rtl" lang="ar">واحد</p>'),
        ('<p dir="ltr" lang="en">One</p>', [None], '<p dir="ltr" lang="en">One</p>'),
        ("<P DIR=LTR title=T xml:lang='en'>One", ["ت", "واحد"], '<P DIR="rtl" title="ت" xml:lang="ar">واحد'),
        ('<p dir="auto" lang>One</p><p>Two</p>', ["واحد", "اثنان"], '<p dir="auto" lang>واحد</p><p>اثنان</p>'),
        (BOX, ["واحد", "اثنان"], '<div lang="ar" dir="rtl"><p>واحد</p><ul><li>اثنان</li></ul><p>3</p></div>'),
        (BOX, [None, "اثنان"], BOX.replace("<ul>", '<ul lang="ar" dir="rtl">').replace("Two", "اثنان")),
        ("<div dir=ltr><p>One<pre>ls</pre></div>", ["واحد"], '<div dir=ltr><p dir="rtl">واحد<pre>ls</pre></div>'),
        ("<p dir=ltr>One<p>Two", [None, "اثنان"], "<p dir=ltr>One<p>اثنان"),
        ('<p><span lang="EN-US">One</span></p>', ["واحد"], '<p><span lang="ar">واحد</span></p>'),
        (
            "<p>A <i lang=fr>bon mot</i>, <b lang=en>one</b> <span dir=ltr>+1 5</span>",
            ["<b2>واحد</b2> <i1>bon mot</i1> <span3>+1 5</span3>"],
            '<p><b lang="ar">واحد</b> <i lang=fr>bon mot</i> <span dir=ltr>+1 5</span>',
        ),
        ("<input dir=ltr placeholder=Mail>", ["بريد"], '<input dir=ltr placeholder="بريد">'),
    ],
)
def test_into_arabic(source, translations, expected):
    assert html.FORMAT.parse(source).assemble_in(translations, ["ar"] * len(translations)) == expected


def test_out_of_arabic_and_in_markdown():
    document = markdown.FORMAT.parse('<div dir="rtl">\n\nواحد <b lang="ar">اثنان</b>\n\n</div>\n')
    expected = '<div dir="ltr">\n\nOne <b lang="en-GB">two</b>\n\n</div>\n'
    assert document.assemble_in(["One <b1>two</b1>"], ["en-GB"]) == expected


@pytest.fixture
def start(proxy, cli):
    def start(body, languages):
        resources = things(fields=[{"body": "html"}], translations="store")
        client = proxy(Shop([{"id": 1, "body": body}]), languages=[*languages, "de"], users=USERS, resources=resources)
        client.body = lambda code: client.get(f"/{code}/api/things/1").json()["body"]
        client.save()
        return client

    return start


def test_each_text_has_the_language_that_supplied_it(start, cli):
    body = "".join(f'<p dir="ltr" lang="en">{word}</p>' for word in ("One", "Two", "Three"))
    client = start(body, ["en", "fr", {"locale": "ar", "fallbackType": "fallback", "fallbacks": "fr"}])
    Path("all.csv").write_text("en,fr,ar\nOne,Un,واحد\nTwo,Deux,\n")
    cli("import", "all.csv")
    rest = '<p dir="ltr" lang="fr">Deux</p><p dir="ltr" lang="en">Three</p>'
    for _ in range(2):
        assert client.body("ar") == f'<p dir="rtl" lang="ar">واحد</p>{rest}'
        assert client.body("fr") == f'<p dir="ltr" lang="fr">Un</p>{rest}'


def test_a_prepared_text_of_another_release_is_not_served(start, cli, monkeypatch):
    client = start('<p dir="ltr">One</p>', ["en", "ar"])
    Path("ar.csv").write_text("en,ar\nOne,واحد\n")
    with monkeypatch.context() as earlier:
        earlier.setattr("gateway.store.preparing.RULES", 1)
        earlier.setattr("gateway.richtext.document.settings_for", lambda *_: {})
        cli("import", "ar.csv")
    assert client.body("ar") == '<p dir="rtl">واحد</p>'


@pytest.mark.parametrize("body", [BOX, BOX.replace(' lang="en"', ""), "<p lang=en>One</p><p lang=en>Two</p>"])
def test_writing_back_what_was_read_translates_nothing(start, cli, body):
    client = start(body, ["en", "ar"])
    Path("ar.csv").write_text("en,ar\nOne,واحد\n")
    cli("import", "ar.csv")
    written = client.body("ar").replace("واحد", "أول")
    assert client.put("/_gateway/translations/things/1/ar", json={"body": written}, headers=EDITOR).is_success
    counts = json.loads(cli("status", "--json").stdout)["things"]["ar"]
    assert (client.body("ar"), counts["translated"], counts["missing"]) == (written, 1, 1)
