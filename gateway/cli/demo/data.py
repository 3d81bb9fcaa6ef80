"""The demo's tables. Names of countries come from the Unicode CLDR, by way of Babel."""

from babel import Locale
from babel.core import get_global

from gateway.cli.demo import stories
from gateway.wire.jsontext import Record, copy

_NAMED_IN = ("de", "de_CH", "fr", "kw")

STORED = (
    ("default", ("articles", "fr", "4", "title"), "The long street", "La longue rue"),
    ("strapi", ("restaurants", "fr", "bakery", "Name"), "The Bakery", "La Boulangerie"),
    ("lang-fields", ("products", "de", "1", "title"), "Garden chair", "Gartenstuhl"),
    ("lang-fields", ("products", "fr", "1", "title"), "Garden chair", "Chaise de jardin"),
    *(("default", ("articles", "de", uid, key), original, text) for uid, key, original, text in stories.GERMAN),
)
"""What the store starts with: site, address, original and translation. The first is stale."""


def tables() -> dict[str, list[Record]]:
    english = Locale("en").territories
    codes = sorted(code for code in get_global("territory_languages") if code in english and code != "ZZ")
    return {
        "countries": [{"uid": code, "name": english[code], "flag": _flag(code)} for code in codes],
        "country-names": _names(codes),
        "categories": [
            _row(1, 0, 0, title="News"),
            _row(2, 0, 0, title="Travel"),
            _row(11, 1, 1, title="Neuigkeiten"),
            _row(12, 3, 1, title="Actualités"),
        ],
        "articles": [
            _row(1, 0, 0, title="Hello World", teaser="Our first article", category=1, **_story(1)),
            _row(2, 0, 0, title="Only in English", teaser="Nobody has translated this", category=2, **_story(2)),
            _row(3, -1, 0, title="ISO 3166", teaser="The same in all languages", category=None),
            _row(4, 0, 0, title="The big street", teaser="A walk through town", category=2, **_story(4)),
            _row(51, 1, 1, title="Hallo Welt", teaser="Unser erster Artikel"),
            _row(54, 1, 4, title="Die große Straße", teaser="Ein Spaziergang durch die Stadt"),
            _row(64, 2, 4, title="Die grosse Strasse", teaser=""),
            _row(71, 3, 1, title="Bonjour le monde", teaser="Notre premier article"),
        ],
    }


def documents() -> dict[str, list[Record]]:
    """For the sites that speak the other dialects, by the path of their list."""
    about = {
        "@name": "about",
        "@path": "/travel/about",
        "@id": "p2",
        "title": "About",
        "title_de": "Über uns",
        "@nodes": [],
    }
    travel = {
        "@name": "travel",
        "@path": "/travel",
        "@id": "p1",
        "title": "Travel",
        "title_de": "Reisen",
        "title_fr": "Voyages",
    }
    soup = {"_id": "soup:en:published", "title": "Onion soup", "slug": "onion-soup"}
    return {
        "/.rest/pages": [{**travel, "about": about, "@nodes": ["about"]}, about],
        "/api/restaurants": [
            {"documentId": "bakery", "Name": "The Bakery", "stars": 4},
            {"documentId": "diner", "Name": "The Diner", "stars": 3},
        ],
        "/api/v1/recipe": [{**soup, "translations": [{"locale": "fr", "title": "Soupe à l'oignon", "slug": "soupe"}]}],
        "/api/product": [{"id": 1, "title": "Garden chair", "price": 49}],
    }


def _row(uid: int, language: int, parent: int, **columns: object) -> Record:
    return {"uid": uid, "sys_language_uid": language, "l10n_parent": parent, **columns}


def _story(uid: int) -> Record:
    return {"body": stories.BODIES[uid], "blocks": copy(stories.BLOCKS[uid])}


def _flag(code: str) -> str:
    return "".join(chr(ord(letter) - ord("A") + 0x1F1E6) for letter in code)


def _names(codes: list[str]) -> list[Record]:
    """A regional locale gets rows only where it differs from its language."""
    rows: list[Record] = []
    for locale in map(Locale.parse, _NAMED_IN):
        inherited = Locale(locale.language).territories if locale.territory else {}
        for code in codes:
            if (name := locale.territories.get(code)) and name != inherited.get(code):
                rows.append(
                    {"uid": len(rows) + 1, "country": code, "language": str(locale).replace("_", "-"), "name": name}
                )
    return rows
