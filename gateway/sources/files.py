"""Translations in PO, MO, XLIFF, CSV, workbook or JSON files, which are read again when they change."""

import asyncio
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from gateway.files.disk import read_file
from gateway.files.formats import format_of, read_units
from gateway.files.languages import doubt_name, is_same_language, language_named, language_of_file, usual_locales
from gateway.files.review import Unusable
from gateway.files.translation_file import TranslationFile
from gateway.files.units import Reading, Unit, reading_for
from gateway.model.language import Language
from gateway.model.locales import essentials, primary
from gateway.model.matching import find_language
from gateway.model.options import Settings, Text
from gateway.model.settings import Limits
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Source, Texts, Translations
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError, excerpt

_ANY_LANGUAGE = "*"
_MOST_WARNINGS = 20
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
class _File:
    candidates: list[Path]
    language: Language | None
    """None for a file that names its languages itself."""
    loaded: _Signature = None
    noticed: _Signature = None
    """What it was like at the last look, whether or not it was loaded then."""
    by_language: dict[str, TranslationFile] = field(default_factory=dict)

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
        self.by_language: dict[str, TranslationFile] = {}
        self._limits = Limits()
        self._logged: set[str] = set()
        for code, template in options.path.items():
            format_of(template, options.format)
            if code == _ANY_LANGUAGE and not _PLACEHOLDER.search(template):
                self._files.append(_File([site.folder / template], None))
                continue
            named = site.languages[1:] if code == _ANY_LANGUAGE else [language_named(code, site.languages)]
            for language in named:
                if language is None:
                    raise InputError(
                        f"unknown language {code!r}; use one of: {', '.join(x.code for x in site.languages)}"
                    )
                self._files.append(_File(self._candidates(template, language), language))

    def prepare(self, limits: Limits) -> list[str]:
        self._limits = limits
        warnings = []
        if _ANY_LANGUAGE not in self.options.path:
            codes = Counter(file.language.code for file in self._files if file.language)
            warnings += [f"path names {code} twice; only one file counts" for code, count in codes.items() if count > 1]
        for file in self._files:
            file.loaded = file.signature()
            if file.loaded is None:
                hint = "; a path knows {code}, {locale} and {language}" if "{" in str(file.candidates[0]) else " yet"
                warnings.append(f"there is no file {file.candidates[0]}{hint}")
            else:
                file.by_language = self._load(file.loaded[0], file.language, warnings)
        self._gather_languages()
        return warnings

    async def refresh(self) -> bool:
        changed = False
        warnings: list[str] = []
        for file in self._files:
            # A file that still differs from the last look is being written. One that is gone may be being replaced.
            earlier = file.noticed
            file.noticed = file.signature()
            if file.noticed is None or file.noticed == file.loaded or file.noticed != earlier:
                continue
            file.loaded = file.noticed
            try:
                file.by_language = await asyncio.to_thread(self._load, file.noticed[0], file.language, warnings)
                changed = True
            except (InputError, OSError) as error:
                log.warning("keeping the last good translations: %s", error)
        if changed:
            self._logged.clear()
            self._log(warnings)
            self._gather_languages()
        return changed

    async def lookup(self, lookup: Lookup) -> Translations:
        return {code: self._texts(self.by_language[code], lookup) for code in lookup.codes if code in self.by_language}

    def _gather_languages(self) -> None:
        self.by_language = {
            code: translations for file in self._files for code, translations in file.by_language.items()
        }

    def _texts(self, translations: TranslationFile, lookup: Lookup) -> dict[str, Texts]:
        records = lookup.records.items()
        left_out: list[str] = []
        if self.options.match == "text":
            found = ((name, translations.texts_by_text(name, record)) for name, record in records)
        else:
            found = (
                (name, translations.texts_by_id(name, x, left_out)) for name, x in records if name in translations.by_id
            )
        texts = {name: own for name, own in found if own}
        self._log(left_out)
        return texts

    def _log(self, warnings: list[str]) -> None:
        """Logs each warning once, and only the first few."""
        for warning in warnings:
            if warning not in self._logged and len(self._logged) <= _MOST_WARNINGS:
                self._logged.add(warning)
                log.warning("%s", warning)

    def _candidates(self, template: str, language: Language) -> list[Path]:
        """As in gettext, `de_DE` falls back to `de`, unless that is another of the site's languages."""
        bare = primary(language.tag)
        spellings = [{"code": language.code, "locale": language.locale, "language": bare}]
        spellings.append({**spellings[0], "code": language.code.replace("-", "_")})
        if essentials(language.tag)[1] is None and find_language(bare, self.site.languages) is language:
            spellings.append(dict.fromkeys(spellings[0], bare))
        usual = (name for name in usual_locales(language) if language_named(name, self.site.languages) is language)
        spellings += [{**spellings[0], "code": name, "locale": name} for name in usual]
        paths = dict.fromkeys(_filled(template, names) for names in spellings)
        return [self.site.folder / path for path in paths]

    def _load(self, path: Path, language: Language | None, warnings: list[str]) -> dict[str, TranslationFile]:
        reading = reading_for(self.site, str(path), self.resource.name, self.options.encoding, self._limits)
        reading.remedy = "set encoding on the source (Western spreadsheets use windows-1252), or save it as UTF-8"
        units = [x for x in read_units(read_file(path, reading.limit), reading, self.options.format) if not x.is_empty]
        languages = _languages(units, language, reading)
        by_language: dict[str, TranslationFile] = {}
        add = TranslationFile.add_by_text if self.options.match == "text" else TranslationFile.add_by_id
        for unit in units:
            if (own := languages[unit.locale]) and not unit.draft:
                if own.code not in by_language:
                    by_language[own.code] = TranslationFile(reading, self.resource.fields)
                try:
                    add(by_language[own.code], unit)
                except Unusable as error:
                    reading.warnings.append(reading.about(unit, f"it is left out: {error}"))
        warnings += abridged(reading.warnings, reading.name)
        if drafts := [unit for unit in units if unit.draft and languages[unit.locale]]:
            more = f", and so are {len(drafts) - 1} more" if drafts[1:] else ""
            warnings.append(reading.about(drafts[0], f"it is left out as fuzzy or unfinished{more}"))
        if not units:
            warnings.append(f"{path}: the file holds no translation")
        return by_language


def _filled(template: str, names: dict[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: names[match[1]], template)


def _languages(units: list[Unit], by_path: Language | None, reading: Reading) -> dict[str | None, Language | None]:
    """For each locale name in a file: its language, or None to leave its units out."""
    lines = {unit.locale: unit.line for unit in reversed(units)}
    found: dict[str | None, Language | None] = {}
    by_name = language_of_file(reading.name, reading.languages)
    held: set[Language] = set()
    names_only_one = len(lines.keys() - {None}) == 1
    for name, line in lines.items():
        own = language_named(name, reading.languages) if name else by_path or by_name
        if name is None and own is None:
            raise reading.error(line, "the language is unknown; put {code} into path, or add a locale column")
        # The path tells a file's language, unless its rows name several, or plainly another.
        is_other = reading.is_table and own and by_path and not is_same_language(own.tag, by_path)
        if name and by_path and names_only_one and not is_other:
            if own is not by_path and not is_same_language(name, by_path):
                reading.warn(line, f"the file says that it is in {excerpt(name)!r}, but is served as {by_path.code}")
            own = by_path
        elif own is None or own.is_default or (is_other and len(lines) == 1):
            wanted = by_path.code if by_path else " or ".join(x.code for x in reading.languages[1:])
            reading.warn(line, f"the entries in {excerpt(str(name))!r} are left out, since that is not {wanted}")
        found[name] = own if by_path in (None, own) else None
        if own:
            held.add(own)
    # One file may serve both de and de-CH.
    if not (by_name and by_path and is_same_language(by_name.tag, by_path)):
        doubt_name(reading, held)
    return found


def abridged(warnings: list[str], file_name: str) -> list[str]:
    rest = len(warnings) - _MOST_WARNINGS
    return [*warnings[:_MOST_WARNINGS], *([f"{file_name}: and {rest} more"] if rest > 0 else [])]
