"""Translations in PO, MO, XLIFF, CSV or JSON files, which are read again when they change."""

import asyncio
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from gateway.files.disk import read_file
from gateway.files.formats import format_of, read_units
from gateway.files.units import Reading, Unit, looks_structured, typed
from gateway.model.language import Language
from gateway.model.locales import essentials, primary
from gateway.model.matching import find_language
from gateway.model.options import Settings, Text
from gateway.model.settings import Limits
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Source, Texts, Translation, Translations
from gateway.overlay.edits import is_blank
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError

_ANY_LANGUAGE = "*"
_PLACEHOLDER = re.compile(r"\{(code|locale|language)\}")
_Signature = tuple[Path, int, int, int] | None


class FilesOptions(Settings):
    path: Annotated[dict[str, Text], BeforeValidator(lambda v: {_ANY_LANGUAGE: v} if isinstance(v, str) else v)]
    """A path with {code}, {locale} or {language}, a map from code to path, or one file that names its languages."""
    match: Literal["id", "text"] = "id"
    """Whether a unit is found by its key, or by its original text as in gettext."""
    encoding: Text | None = None
    """For files that are not UTF-8 and do not say so."""
    format: Text | None = None
    """For files whose name does not show it."""


@dataclass
class _Catalog:
    by_id: dict[str, dict[str, Any]] = field(default_factory=dict)
    structured: set[str] = field(default_factory=set)
    """The records with a text that may stand for an array or an object."""
    by_text: dict[str, Any] = field(default_factory=dict)


@dataclass
class _File:
    candidates: list[Path]
    language: Language | None
    loaded: _Signature = None
    noticed: _Signature = None
    catalogs: dict[str, _Catalog] = field(default_factory=dict)

    def signature(self) -> _Signature:
        for path in self.candidates:
            try:
                status = path.stat()
            except OSError:
                continue
            return path, status.st_mtime_ns, status.st_size, status.st_ino
        return None


class FilesSource(Source):
    Options = FilesOptions
    options: FilesOptions

    def __init__(self, options: FilesOptions, resource: Resource, site: Site) -> None:
        super().__init__(options, resource, site)
        self._files: list[_File] = []
        self._catalogs: dict[str, _Catalog] = {}
        self._limit = 0
        for code, template in options.path.items():
            format_of(template, options.format)
            if code == _ANY_LANGUAGE and not _PLACEHOLDER.search(template):
                self._files.append(_File([site.folder / template], None))
                continue
            named = site.languages[1:] if code == _ANY_LANGUAGE else [find_language(code, site.languages)]
            for language in named:
                if language is None:
                    raise InputError(
                        f"unknown language {code!r}; use one of: {', '.join(x.code for x in site.languages)}"
                    )
                self._files.append(_File(self._candidates(template, language), language))

    def prepare(self, limits: Limits) -> list[str]:
        self._limit = limits.import_file
        warnings = []
        for file in self._files:
            file.loaded = file.signature()
            if file.loaded is None:
                warnings.append(f"there is no file {file.candidates[0]} yet")
            else:
                file.catalogs = self._load(file.loaded[0], file.language, warnings)
        self._catalogs = {code: catalog for file in self._files for code, catalog in file.catalogs.items()}
        return warnings

    async def refresh(self) -> bool:
        changed = False
        for file in self._files:
            # A file that still differs from the last look is being written. One that is gone may be being replaced.
            earlier, file.noticed = file.noticed, file.signature()
            if file.noticed is None or file.noticed == file.loaded or file.noticed != earlier:
                continue
            file.loaded = file.noticed
            try:
                file.catalogs = await asyncio.to_thread(self._load, file.noticed[0], file.language, [])
                changed = True
            except (InputError, OSError) as error:
                log.warning("keeping the last good translations: %s", error)
        if changed:
            self._catalogs = {code: catalog for file in self._files for code, catalog in file.catalogs.items()}
        return changed

    async def lookup(self, lookup: Lookup) -> Translations:
        find = self._by_text if self.options.match == "text" else self._by_id
        return {code: find(self._catalogs[code], lookup) for code in lookup.codes if code in self._catalogs}

    def _by_id(self, catalog: _Catalog, lookup: Lookup) -> dict[str, Texts]:
        by_id = catalog.by_id
        found: dict[str, Texts] = {record_id: by_id[record_id] for record_id in lookup.records if record_id in by_id}
        for record_id in catalog.structured.intersection(found):
            current = self.resource.fields.values(lookup.records[record_id])
            by_path = {self.resource.fields.path_of(key): value for key, value in current.items() if value is not None}
            found[record_id] = {
                key: _typed(entry, by_path.get(self.resource.fields.path_of(key)))
                for key, entry in found[record_id].items()
            }
        return found

    def _by_text(self, catalog: _Catalog, lookup: Lookup) -> dict[str, Texts]:
        by_text, found = catalog.by_text, dict[str, Texts]()
        for record_id, record in lookup.records.items():
            values = self.resource.fields.with_segments(self.resource.fields.values(record)).items()
            if texts := {key: by_text[value] for key, value in values if type(value) is str and value in by_text}:
                found[record_id] = texts
        return found

    def _candidates(self, template: str, language: Language) -> list[Path]:
        """As in gettext, `de_DE` falls back to `de`, unless that is another of the site's languages."""
        bare = primary(language.tag)
        spellings = [{"code": language.code, "locale": language.locale, "language": bare}]
        spellings.append({**spellings[0], "code": language.code.replace("-", "_")})
        if essentials(language.tag)[1] is None and find_language(bare, self.site.languages) is language:
            spellings.append(dict.fromkeys(spellings[0], bare))
        texts = (
            "".join(names.get(part, part) if n % 2 else part for n, part in enumerate(_PLACEHOLDER.split(template)))
            for names in spellings
        )
        return [self.site.folder / text for text in dict.fromkeys(texts)]

    def _load(self, path: Path, language: Language | None, warnings: list[str]) -> dict[str, _Catalog]:
        resource = self.resource
        remedy = "set encoding on the source (Western spreadsheets use windows-1252), or save it as UTF-8"
        fields = {other.name: other.fields for other in self.site.resources.values()}
        reading = Reading(str(path), fields, resource.name, self.options.encoding, remedy, warnings)
        units = read_units(read_file(path, self._limit), reading, self.options.format)
        catalogs: dict[str, _Catalog] = {}
        languages = {name: find_language(name, self.site.languages) for name in {unit.locale for unit in units} if name}
        for unit in units:
            # The path tells a file's language, unless its rows name several.
            own = language if language and len(languages) < 2 else languages.get(unit.locale or "", language)
            if own is None and not unit.locale:
                raise reading.error(unit.line, "the language is unknown; put {code} into path, or add a locale column")
            if own and language in (None, own) and not unit.draft and not is_blank(unit.target):
                self._add(catalogs.setdefault(own.code, _Catalog()), unit, reading)
        if self.options.match == "id" and units and not any(unit.key for unit in units):
            warnings.append(
                f"{path}: no unit has a key of the form resource/id/field; a gettext catalog needs match: text"
            )
        return catalogs

    def _add(self, catalog: _Catalog, unit: Unit, reading: Reading) -> None:
        if self.options.match == "text":
            if isinstance(unit.source, str) and (unit.source not in catalog.by_text or not (unit.context or unit.key)):
                catalog.by_text[unit.source] = unit.target
        elif unit.key and unit.key.resource == self.resource.name:
            _, record_id, name = unit.key
            entry = Translation(unit.target, unit.source) if unit.source else unit.target
            earlier = catalog.by_id.setdefault(record_id, {}).setdefault(name, entry)
            if (earlier.value if isinstance(earlier, Translation) else earlier) != unit.target:
                raise reading.error(unit.line, f"{unit.key} has another translation further up; keep one")
            if looks_structured(unit.target) or looks_structured(unit.source):
                catalog.structured.add(record_id)


def _typed(entry: Any, like: Any) -> Any:
    """Files carry an array or an object as JSON text. `like` is a value of the same field."""
    if isinstance(entry, Translation):
        return Translation(typed(entry.value, like), typed(entry.original, like))
    return typed(entry, like)
