"""The same texts go through every way of writing. Each way finds the same, and does what the manual's table says."""

from typing import NamedTuple

import pytest

from tests.saving import ways
from tests.saving.ways import COLUMNS, DIALECTS, Site

LINKED = {"body": '<p>See <a href="/map">the map</a>.</p>'}
LONG = {"title": "The boats came in early today, and the market opened at six."}
TWICE = {"title": "A lantern, another lantern"}
TICKETS = {"title": "{n, plural, one {a ticket} other {tickets}}"}
WITHHELD = {"content": {"rendered": "", "protected": True}}


class Case(NamedTuple):
    record: dict
    field: str
    text: str
    finding: str
    """What every way says. Empty where none may say anything."""
    outcomes: str
    """For api, page, import, engine and history. A dash stands where no such text can come that way."""
    stored: str | None = None
    """If that is not the text itself."""


ALL = "published published published published published"
ENGINE_DRAFT = "published published published draft published"
NO_ENGINE = "published published published - published"
CASES = {
    "clean": Case({"title": "Hello {name}"}, "title", "Hallo {name}", "", ALL),
    "clean segment": Case(LINKED, "segment", "Siehe <a1>die Karte</a1>.", "", ALL),
    "lost placeholder": Case(
        {"title": "Hello {name}"},
        "title",
        "Hallo",
        "it loses the placeholder {name}",
        "published draft published draft published",
    ),
    "added placeholder": Case(
        {"title": "Hello you"},
        "title",
        "Hallo {user}",
        "it adds {user}",
        "published published published draft published",
    ),
    "lost link": Case(LINKED, "segment", "Siehe die Karte.", "it loses the link <a1>", "draft draft draft draft -"),
    "lost term": Case(
        {"title": "Acme is here"},
        "title",
        "Die Firma ist da",
        "it loses Acme",
        "published published published draft published",
    ),
    "glossary's term": Case({"title": "Two lanterns"}, "title", "Zwei Laternen", "", ALL),
    "lacking term": Case({"title": "Two lanterns"}, "title", "Zwei Lichter", "it lacks the term", ENGINE_DRAFT),
    "lacking term in a segment": Case(
        {"body": "<p>A lantern</p>"}, "segment", "Ein Licht", "it lacks the term", ENGINE_DRAFT
    ),
    "pronoun for a term": Case(TWICE, "title", "Eine Laterne, und noch eine", "", "published published - - published"),
    "another word for a term": Case(TWICE, "title", "Eine Laterne, noch ein Licht", "less often", "- - - draft -"),
    "added address": Case(
        {"title": "Write to us"},
        "title",
        "Schreib an post@example.org",
        "it adds an address or a file name",
        "published published published draft published",
    ),
    "added tag": Case(
        {"title": "Hello you"},
        "title",
        "Hallo <b>du",
        "it adds <b>",
        "published published published draft published",
    ),
    "cut short": Case(
        LONG, "title", "Die Boote", "it looks cut short", "published published published draft published"
    ),
    "changed number": Case(
        {"title": "We sold 12500 lamps"}, "title", "Wir haben 1250 Lampen verkauft", "it has 1250 where", ENGINE_DRAFT
    ),
    "changed currency": Case(
        {"body": "<p>Only $49</p>"}, "segment", "Nur 49 €", "where the original has $", ENGINE_DRAFT
    ),
    "number as German writes it": Case({"title": "2,400.5 litres"}, "title", "2.400,5 Liter", "", ALL),
    "number that German reads otherwise": Case(
        {"title": "1,500 litres"}, "title", "1,500 Liter", "means another number", ENGINE_DRAFT
    ),
    "preamble": Case(
        {"title": "Good night"}, "title", "Here is the translation: Gute Nacht", "begins with a remark", ENGINE_DRAFT
    ),
    "repetition": Case({"title": "Good night"}, "title", "Gute" + " Nacht" * 7, "it repeats", ENGINE_DRAFT),
    "lost sentence": Case(
        {"title": "The shop opens at nine. Dogs are not allowed."},
        "title",
        "Der Laden öffnet um neun.",
        "it seems to lack a sentence",
        ENGINE_DRAFT,
    ),
    "echo by a person": Case(LONG, "title", LONG["title"], "", "published published - - published"),
    "echo by an engine": Case(LONG, "title", LONG["title"], "it is the original, untranslated", "- - - draft -"),
    "error mark": Case({"title": "To do it"}, "title", "Es #machen", "it adds #machen", ENGINE_DRAFT),
    "plural forms": Case(TICKETS, "title", "{n, plural, one {eine Karte} other {Karten}}", "", NO_ENGINE),
    "plural forms in a segment": Case(
        {"body": f"<p>{TICKETS['title']}</p>"}, "segment", "{n, plural, one {eine Karte} other {Karten}}", "", NO_ENGINE
    ),
    "translated keywords": Case(
        TICKETS, "title", "{n, Plural, eins {eine Karte} andere {Karten}}", "no valid ICU message", NO_ENGINE
    ),
    "translated label": Case({"title": "Press <Enter>"}, "title", "Drücke <Eingabe>", "it changes <Enter>", ALL),
    "typed tag": Case({"body": "<p>The 1st</p>"}, "segment", "Le 1<sup>er</sup>", "it adds <sup>", ENGINE_DRAFT),
    "lost characters": Case(
        {"title": "Green"},
        "title",
        "Gr\ufffdn",
        "it has lost characters",
        "published published refused published published",
    ),
    "wrong encoding": Case({"title": "Green"}, "title", "GrÃ¼n", "read in a wrong encoding", ALL),
    "whole without its link": Case(
        LINKED,
        "body",
        "<p>Siehe die Karte.</p>",
        "the link to /map",
        "published published published - published",
    ),
    "whole without its bold": Case(
        {"body": "<p>This is <b>very</b> good.</p>"},
        "body",
        "<p>Das ist sehr gut.</p>",
        "",
        "published published published - published",
    ),
    "script": Case(
        LINKED,
        "body",
        "<p>Hallo</p><script>x()</script>",
        "it adds a script",
        "refused refused refused - -",
    ),
    "withheld blank": Case(
        WITHHELD,
        "content.rendered",
        "Geheim",
        "the upstream withholds its original",
        "refused refused refused - -",
    ),
    "Japanese indent": Case({"title": "Hello"}, "title", "\u3000こんにちは", "", ALL),
    "indent in a segment": Case(LINKED, "segment", "\u3000<a1>地図</a1>を見る。", "", ALL),
    "Word's line break": Case(
        {"title": "One two"},
        "title",
        "Eins\x0bzwei",
        "",
        "published published published - published",
        "Eins\nzwei",
    ),
    "Word's line break in a segment": Case(
        {"body": "<p>One<br>two</p>"},
        "segment",
        "Eins\x0bzwei",
        "",
        "published published published - published",
        "Eins<br1/>zwei",
    ),
    "Word's hyphens": Case(
        {"title": "Emailing"},
        "title",
        "E\x1eMail\x1fversand",
        "",
        "published published published - published",
        "E\u2011Mail\u00adversand",
    ),
}


def can_take(way, case):
    if case.field == "segment":
        return way not in ways.WRITE_WHOLE_FIELDS
    return case.field != "body" or way not in ways.EDIT_BY_SEGMENT


def trials():
    for name, case in CASES.items():
        for (column, own), outcome in zip(COLUMNS.items(), case.outcomes.split(), strict=True):
            for way in own:
                if outcome != "-" and can_take(way, case):
                    yield pytest.param(way, case, outcome, id=f"{name}-{column}-{way.__name__}")


@pytest.mark.parametrize(("way", "case", "outcome"), list(trials()))
def test_every_way_finds_the_same(stage, way, case, outcome):
    site = Site(stage, case.record, DIALECTS.get(way))
    key = site.key(case.field)
    said = way(site, key, case.text)
    if case.finding:
        assert case.finding in said
    else:
        assert said == ""
    if way is ways.route and outcome == "draft":
        # A client that asks to publish is told so, and can then send a draft.
        assert (said[:3], site.outcome(key)) == ("400", "refused")
        assert case.finding in ways.told(site.put(key, case.text, "draft"))
    assert site.outcome(key) == outcome
    if outcome != "refused":
        assert site.stored(key, outcome) == (case.stored or case.text)
