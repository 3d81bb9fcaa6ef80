"""Phrase's and memoQ's own spellings of inline codes, in files that are built after public parsers' fixtures."""

import re
from html import escape

import pytest

from tests.support.articles import Articles
from tests.translating.test_conflicts import xliff

BODY = '<p>Read <a href="/m">the map</a><br>now.</p>'
GERMAN = '<p>Lies<br>jetzt <a href="/m">die Karte</a>.</p>'
SPELLINGS = {
    "Phrase": ("{1&gt;", "&lt;1}", "{2}", 'm:confirmed="1"'),
    "Phrase, unpaired": ("{1}", "{2}", "{3}", 'm:confirmed="1"'),
    "memoQ": (
        '<bpt id="1" rid="1">' + escape('<g id="a1" ctype="link">') + "</bpt>",
        '<ept id="2" rid="1">' + escape("</g>") + "</ept>",
        '<ph id="3">' + escape('<x id="br2" />') + "</ph>",
        'mq:status="ManuallyConfirmed"',
    ),
    "memoQ, without ids": (
        "<bpt>" + escape('<g id="a1">') + "</bpt>",
        "<ept>" + escape("</g>") + "</ept>",
        "<ph>" + escape('<x id="br2"/>') + "</ph>",
        "",
    ),
    "memoQ, of XLIFF 2": (
        '<bpt id="1">' + escape('<pc id="a1" dataRefStart="d1">') + "</bpt>",
        '<ept id="1">' + escape("</pc>") + "</ept>",
        '<ph id="2">' + escape('<mq:rxt displaytext="br" val="&lt;br&gt;" />') + "</ph>",
        "",
    ),
}


@pytest.mark.parametrize("has_key", [True, False])
@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_the_link_comes_back(proxy, cli, spelling, has_key):
    site = Articles(proxy, cli, [{"id": 1, "body": BODY}], fields={"body": "html"})
    key = re.search(r"articles/1/body#\w+", site.export("de.po").read_text())[0] if has_key else "job:1"
    start, end, line, attributes = spelling
    source = f"Read {start}the map{end}{line}now."
    site.send("de.xlf", xliff(source, f"Lies{line}jetzt {start}die Karte{end}.", attributes, key=key))
    assert site.translated() == {"1/body": GERMAN}


@pytest.mark.parametrize("level", ["0", "false"])
def test_what_phrase_has_not_confirmed_is_a_draft(proxy, cli, level):
    site = Articles(proxy, cli, [{"id": 1, "title": "Tea"}])
    site.send("de.mxliff", xliff("Tea", "Tee", f'm:confirmed="{level}"', 'state="translated"'))
    assert (site.translated(), site.drafts(1)) == ({}, {"title": "Tee"})


@pytest.mark.parametrize("key", ["articles/1/title", "job:1"])
def test_a_numbered_placeholder_is_still_one(proxy, cli, key):
    site = Articles(proxy, cli, [{"id": 1, "title": "{0} of {1} for {name}"}])
    site.send("de.mxliff", xliff("{0} of {1} for {name}", "{name}: {0} von {1}", 'm:confirmed="1"', key=key))
    assert site.translated() == {"1/title": "{name}: {0} von {1}"}
