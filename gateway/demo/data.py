"""The demo's tables. Names of countries come from the Unicode CLDR, by way of Babel."""

from babel import Locale
from babel.core import get_global

from gateway.wire.jsontext import Record

_NAMED_IN = ("de", "de_CH", "fr", "kw")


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
            _row(1, 0, 0, title="Hello World", teaser="Our first article", category=1),
            _row(2, 0, 0, title="Only in English", teaser="Nobody has translated this", category=2),
            _row(3, -1, 0, title="ISO 3166", teaser="The same in all languages", category=None),
            _row(4, 0, 0, title="The big street", teaser="A walk through town", category=2),
            _row(51, 1, 1, title="Hallo Welt", teaser="Unser erster Artikel"),
            _row(54, 1, 4, title="Die große Straße", teaser="Ein Spaziergang durch die Stadt"),
            _row(64, 2, 4, title="Die grosse Strasse", teaser=""),
            _row(71, 3, 1, title="Bonjour le monde", teaser="Notre premier article"),
        ],
    }


def _row(uid: int, language: int, parent: int, **columns: object) -> Record:
    return {"uid": uid, "sys_language_uid": language, "l10n_parent": parent, **columns}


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
