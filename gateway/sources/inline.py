"""Translations inside the base record."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from gateway.model.field_path import dig, locate
from gateway.model.matching import spellings
from gateway.model.options import Settings, Text
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Source, Texts, Translations
from gateway.texts.staleness import is_blank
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
_TAG = re.compile(r"[A-Za-z]{2,3}([_-]\w+)*")
_SET_ASIDE = "@languages"
"""Follows a field's name in the member where `bring_out` keeps the field's texts in all languages."""


class InlineOptions(Settings):
    form: Literal["suffix", "map", "rows"] = "suffix"
    """title_de; title_lang: {de: ...} or title: {en: ..., de: ...}; or rows, in an array or by language."""
    suffix: str = "_lang"
    """For map: what follows the field's name."""
    field: Text | None = None
    """For rows: their place. Default: translations."""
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
        self._names = {language.code: spellings(language, site.languages) for language in site.languages}
        self._codes = {name.lower(): code for code, names in self._names.items() for name in names}
        self._codes |= {str(language.id): language.code for language in site.languages}
        del self._names[site.default.code]
        self._endings = {code: [f"_{name}" for name in names] for code, names in self._names.items()}
        by_suffix = [ending for endings in self._endings.values() for ending in endings]
        self._all_endings = list(filter(None, [options.suffix])) if options.form == "map" else by_suffix
        self._has_rows = options.form == "rows" or options.field is not None
        self._array = options.field or "translations"

    def needs(self, codes: Sequence[str]) -> list[str]:
        plain = self.resource.fields.plain
        if self._has_rows:
            return [self._array]
        if self.options.form == "suffix":
            return [f"{name}_{self._names[code][0]}" for code in codes if code in self._names for name in plain]
        return [name + ending for name in plain for ending in self._all_endings]

    def strip(self, record: Record) -> None:
        if self._has_rows:
            if place := locate(record, self._array):
                del place[0][place[1]]
            return
        for holder, name in self._places(record).values():
            for ending in self._all_endings:
                holder.pop(name + ending, None)

    def bring_out(self, record: Record, *, keeps_translations: bool = False) -> None:
        """Gives a record its original texts as fields, where it has them only among its translations."""
        places = self._places(record)
        if self._has_rows:
            self._originals_from_rows(record, places)
            return
        for holder, name in places.values():
            if _has_only_tags(holder.get(name)) and (by_language := self._by_language(holder[name])):
                if keeps_translations:
                    holder[name + _SET_ASIDE] = holder[name]
                holder[name] = by_language.get(self.site.default.code)

    def _originals_from_rows(self, record: Record, places: dict[str, tuple[Record, str]]) -> None:
        if all(name in holder for holder, name in places.values()):
            return
        rows = dict(self._rows(record))
        for key, (holder, name) in places.items():
            if name not in holder and any(key in texts for texts in rows.values()):
                holder[name] = rows.get(self.site.default.code, {}).get(key)

    async def lookup(self, lookup: Lookup) -> Translations:
        found: dict[str, dict[str, Texts]] = {code: {} for code in lookup.codes if code in self._names}
        for record_id, record in lookup.records.items():
            by_code = self._rows(record) if self._has_rows else self._beside(record, list(found))
            for code, texts in by_code:
                if code in found:
                    found[code].setdefault(record_id, texts)
        return found

    def _places(self, record: Record) -> dict[str, tuple[Record, str]]:
        return {key: (holder, at) for key, holder, at in self.resource.fields.places(record) if type(holder) is dict}

    def _beside(self, record: Record, codes: list[str]) -> Iterator[tuple[str, Texts]]:
        """The texts in each language, for the forms in which they stand in or beside their fields."""
        places = self._places(record)
        for code in codes:
            texts = {key: self._value(holder, name, code) for key, (holder, name) in places.items()}
            # Tables have a column for every language, filled or not.
            if not all(map(is_blank, texts.values())):
                yield code, texts

    def _value(self, holder: Record, name: str, code: str) -> Any:
        if self.options.form == "suffix":
            for ending in self._endings[code]:
                if name + ending in holder:
                    return holder[name + ending]
        maps = [name + self.options.suffix] if self.options.form == "map" else []
        maps += [member for member in (name + _SET_ASIDE, name) if _has_only_tags(holder.get(member))]
        return next((found.get(code) for member in maps if (found := self._by_language(holder.get(member)))), None)

    def _by_language(self, value: Any) -> dict[str, Any]:
        """By code, what an object holds under the names of the site's languages."""
        named = ((name.lower(), inner) for name, inner in value.items()) if type(value) is dict else ()
        return dict(reversed([(self._codes[name], inner) for name, inner in named if name in self._codes]))

    def _rows(self, record: Record) -> Iterator[tuple[str, Texts]]:
        rows = dig(record, self._array)
        if type(rows) is list:
            coded = [(self._code_of(row), row) for row in rows]
        else:
            coded = list(self._by_language(rows).items())
        return ((code, self.resource.fields.values(row)) for code, row in coded if code and type(row) is dict)

    def _code_of(self, row: Any) -> str:
        """Empty for a row that names none of the site's languages."""
        names = [self.options.language_field] if self.options.language_field else _LANGUAGE_FIELDS
        named = next((text for name in names if (text := _language_in(dig(row, name)))), "")
        return self._codes.get(named.lower(), "")


def _has_only_tags(value: Any) -> bool:
    return type(value) is dict and all(map(_TAG.fullmatch, value))


def _language_in(value: Any) -> str | None:
    """A row's language may be a related record."""
    return scalar_text(value.get("code") if type(value) is dict else value)
