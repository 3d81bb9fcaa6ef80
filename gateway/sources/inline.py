"""Translations inside the base record."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

from gateway.model.matching import spellings
from gateway.model.options import Settings, Text
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Source, Texts, Translations
from gateway.overlay.edits import is_blank
from gateway.wire.jsontext import Record, scalar_text

_LANGUAGE_FIELDS = (
    "language",
    "locale",
    "lang",
    "languages_code",
    "language_code",
    "code",
    "languageId",
    "sys_language_uid",
)


class InlineOptions(Settings):
    form: Literal["suffix", "map", "rows"] = "suffix"
    """title_de, title_lang: {de: ...}, or an array of rows."""
    suffix: Text = "_lang"
    """For map: what follows the field's name."""
    field: Text | None = None
    """For rows: the array. Default: translations."""
    language_field: Text | None = None
    """For rows: the row's field with its language. Default: language, locale or the like."""
    hide: bool | None = None
    """Take the translations out of the answer. Default: the dialect's."""


class InlineSource(Source):
    Options = InlineOptions
    options: InlineOptions
    is_from_upstream = True

    def __init__(self, options: InlineOptions, resource: Resource, site: Site) -> None:
        super().__init__(options, resource, site)
        self.hides = site.dialect.hides_inline if options.hide is None else options.hide
        self._names = {language.code: spellings(language, site.languages) for language in site.languages[1:]}
        self._codes = {name.lower(): code for code, names in self._names.items() for name in names}
        self._codes |= {str(language.id): language.code for language in site.languages[1:]}
        self._endings = {code: [f"_{name}" for name in names] for code, names in self._names.items()}
        by_suffix = [ending for endings in self._endings.values() for ending in endings]
        self._all_endings = [options.suffix] if options.form == "map" else by_suffix
        self._array = options.field or "translations"

    def needs(self, codes: Sequence[str]) -> list[str]:
        plain = self.resource.fields.plain
        if self.options.form == "suffix":
            return [f"{name}_{self._names[code][0]}" for code in codes if code in self._names for name in plain]
        return [name + self.options.suffix for name in plain] if self.options.form == "map" else [self._array]

    def strip(self, record: Record) -> None:
        if self.options.form == "rows":
            record.pop(self._array, None)
            return
        for _, holder, name in self.resource.fields.places(record):
            for ending in self._all_endings if type(holder) is dict else ():
                holder.pop(name + ending, None)

    async def lookup(self, lookup: Lookup) -> Translations:
        found: dict[str, dict[str, Texts]] = {code: {} for code in lookup.codes if code in self._names}
        read = self._rows if self.options.form == "rows" else self._beside
        for record_id, record in lookup.records.items():
            for code, texts in read(record, list(found)):
                found[code].setdefault(record_id, texts)
        return found

    def _beside(self, record: Record, codes: list[str]) -> Iterator[tuple[str, Texts]]:
        places = [place for place in self.resource.fields.places(record) if type(place[1]) is dict]
        for code in codes:
            texts = {key: self._value(holder, name, code) for key, holder, name in places}
            # Tables have a column for every language, filled or not.
            if not all(map(is_blank, texts.values())):
                yield code, texts

    def _value(self, holder: Record, name: str, code: str) -> Any:
        if self.options.form == "suffix":
            for ending in self._endings[code]:
                if name + ending in holder:
                    return holder[name + ending]
            return None
        by_language = holder.get(name + self.options.suffix)
        pairs = by_language.items() if type(by_language) is dict else ()
        return next((value for language, value in pairs if self._codes.get(language.lower()) == code), None)

    def _rows(self, record: Record, codes: list[str]) -> Iterator[tuple[str, Texts]]:
        rows, names = (
            record.get(self._array),
            (self.options.language_field,) if self.options.language_field else _LANGUAGE_FIELDS,
        )
        for row in (row for row in rows if type(row) is dict) if type(rows) is list else ():
            named = next((text for name in names if (text := scalar_text(row.get(name)))), "")
            if (code := self._codes.get(named.lower(), "")) in codes:
                yield code, self.resource.fields.values(row)
