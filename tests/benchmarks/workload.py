"""The content of the throughput benchmark: articles with text ids, an HTML body and an embedded author."""

import json
from hashlib import blake2b

from gateway.richtext.html import Html

PER_PAGE, AUTHORS, TEXTS_IN_AN_ARTICLE = 25, 2000, 6
RESOURCES = {
    "articles": {
        "list": "/api/articles",
        "item": "/api/articles/{id}",
        "shape": {"records": "data", "paging": {"param": "page", "total": "total"}},
        "fields": ["title", "teaser", {"body": "html"}],
        "embeds": {"author": "authors"},
    },
    "authors": {"shape": "plain", "fields": ["role", "bio"]},
}
SITE = {"languages": ["en", {"locale": "de", "fallbackType": "fallback"}], "resources": RESOURCES}
_ARTICLE = {
    "en": {
        "title": "News from the harbour, part {n}",
        "teaser": "What the boats brought in on day {n}, and what the market made of it.",
        "body": "<h2>Day {n} on the quay</h2>\n"
        "<p>The boats came in <strong>early</strong> on day {n}, ahead of the weather, and the first crates were sold "
        "before the sun had cleared the roofs of the old warehouses.</p>\n"
        '<p>Prices held steady all morning. You can compare them with <a href="/prices/{n}">those of last week</a>, when '
        "a storm kept most of the fleet at home for three days.</p>\n"
        '<p class="note">The market opens again at six. Bring a coat, and <em>small change</em> for stall {n}.</p>',
    },
    "de": {
        "title": "Neues aus dem Hafen, Teil {n}",
        "teaser": "Was die Boote an Tag {n} brachten, und was der Markt daraus machte.",
        "body": "<h2>Tag {n} am Kai</h2>\n"
        "<p>Die Boote kamen an Tag {n} <strong>früh</strong> herein, noch vor dem Wetter, und die ersten Kisten waren "
        "verkauft, ehe die Sonne über den Dächern der alten Speicher stand.</p>\n"
        '<p>Die Preise hielten sich den ganzen Morgen. Zum Vergleich gibt es <a href="/prices/{n}">die der letzten Woche</a>, '
        "als ein Sturm fast die ganze Flotte drei Tage zu Hause hielt.</p>\n"
        '<p class="note">Der Markt öffnet wieder um sechs. Mantel mitbringen, und <em>Kleingeld</em> für Stand {n}.</p>',
    },
}
_AUTHOR = {
    "en": {"role": "Harbour desk {n}", "bio": "Has written about boats and tides in {n} issues."},
    "de": {"role": "Hafenredaktion {n}", "bio": "Schreibt seit {n} Ausgaben über Boote und Gezeiten."},
}


def _id(kind, n):
    return blake2b(f"{kind}{n}".encode(), digest_size=12).hexdigest()


def _texts(templates, n):
    return {key: text.format(n=n) for key, text in templates.items()}


def author(n, code="en"):
    return {"id": _id("author", n), **_texts(_AUTHOR[code], n), "avatar": f"/faces/{n}.jpg"}


def article(n, code="en"):
    return {
        "id": _id("article", n),
        "slug": f"harbour-news-{n}",
        **_texts(_ARTICLE[code], n),
        "rating": n % 50 / 10,
        "views": n * 7 % 9000,
        "publishedAt": "2026-03-04T10:00:00.000Z",
        "tags": ["harbour", "market"],
        "author": author(n * 31 % AUTHORS, code),
    }


def page(number, pages, code="en"):
    records = [article(n, code) for n in range((number - 1) * PER_PAGE, number * PER_PAGE)]
    return json.dumps({"data": records, "total": pages * PER_PAGE}, separators=(",", ":"), ensure_ascii=False).encode()


def german(pages):
    """By resource and id."""
    return {
        "authors": {_id("author", n): _texts(_AUTHOR["de"], n) for n in range(AUTHORS)},
        "articles": {_id("article", n): _texts(_ARTICLE["de"], n) for n in range(pages * PER_PAGE)},
    }


def table(resource, pages):
    """The rows of a translator's file, in which a body comes paragraph by paragraph."""
    yield "key", "target"
    if resource == "authors":
        yield from (
            (f"authors/{key}/{name}", text) for key, own in german(0)["authors"].items() for name, text in own.items()
        )
        return
    sources, targets = ([one.text for one in Html().parse(_ARTICLE[code]["body"]).segments] for code in ("en", "de"))
    for n in range(pages * PER_PAGE):
        stem = f"articles/{_id('article', n)}"
        yield from ((f"{stem}/{name}", _ARTICLE["de"][name].format(n=n)) for name in ("title", "teaser"))
        for source, target in zip(sources, targets, strict=True):
            yield f"{stem}/body#{blake2b(source.format(n=n).encode(), digest_size=5).hexdigest()}", target.format(n=n)
