"""Matches a file's units with the site's fields, and puts them into the store."""

import asyncio
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gateway.files.languages import doubt_name, language_named, language_of_units
from gateway.files.review import Forbidden, Unusable, key_fault, translation_in
from gateway.files.units import Key, Reading, Unit, looks_structured
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, is_storable
from gateway.texts.verdict import Judged
from gateway.translating.importing.aligning import may_see_less, placed
from gateway.translating.importing.matching import Match, Matcher
from gateway.translating.preparing import prepare
from gateway.translating.save import save
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import InputError, Problem, excerpt
from gateway.wire.jsontext import Record

_UNITS_AT_ONCE = 1000


@dataclass
class Summary:
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    drafts: int = 0
    """Of those three, how many are drafts."""
    unconfirmed: int = 0
    """Of the unchanged, how many are still a machine's."""
    skipped: int = 0
    """Units without a translation, of a resource or language that was not asked for, or held back."""
    unmatched: list[str] = field(default_factory=list)
    held_back: list[str] = field(default_factory=list)
    """The skipped units that the user may not expect to be."""
    warnings: list[str] = field(default_factory=list)
    languages: list[str] = field(default_factory=list)
    """Those of the units that were matched. So are `resources`."""
    resources: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)


class _UnitIn(NamedTuple):
    unit: Unit
    language: Language


class Import:
    """One file's import: `match`, then `commit`. With `overwrite`, texts that were corrected since are imported too."""

    def __init__(
        self, context: ToolContext, reading: Reading, language: Language | None, *, overwrite: bool = False
    ) -> None:
        self.summary = Summary(warnings=reading.warnings)
        self._context = context
        self._reading = reading
        self._asked = language
        self._overwrite = overwrite
        self._found: dict[Address, tuple[Edit, Unit]] = {}
        """The edits for the resource that is being matched, by the addresses that the file gives them."""
        self._edits: dict[Address, Judged] = {}
        self._matched: set[tuple[str, str]] = set()
        """The language code and resource of each matched unit."""
        self._to_prepare: dict[Resource, Mapping[str, Record]] = {}
        """The records with rich text, which is put together once the edits are stored."""

    async def match(self, units: list[Unit], progress: Progress = quiet) -> None:
        for resource, entries in (await self._by_resource(units)).items():
            records = await self._records(resource, [entry.unit for entry in entries], progress)
            await self._locate(resource, records, entries)
            await self._place(resource, records or {})
            self._to_prepare[resource] = records if records and resource.fields.formatted else {}
        self.summary.languages = sorted({code for code, _ in self._matched})
        self.summary.resources = sorted({name for _, name in self._matched})
        if all(unit.is_empty for unit in units):
            self._reading.warn(0, "the file holds no translation")

    async def commit(self, author: str, dry_run: bool, progress: Progress = quiet) -> Summary:
        edits = list(self._edits.values())
        done = 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            progress(done, len(edits))

        context = self._context
        summary = self.summary
        saved = await save(
            context, author, "import", lambda transaction: transaction.write(edits, advance), dry_run=dry_run
        )
        results = saved.result
        if not dry_run:
            written = {edit.address.record for edit in edits}
            for resource, records in self._to_prepare.items():
                await prepare(context, resource, {key: record for key, record in records.items() if key in written})
        summary.new = results["new"]
        summary.changed = results["changed"]
        summary.unchanged += results["unchanged"]
        summary.warnings += saved.warnings
        summary.drafts = sum(edit.address.mode == DRAFT and edit.value is not None for edit in edits)
        return summary

    async def _by_resource(self, units: list[Unit]) -> dict[Resource, list[_UnitIn]]:
        """Group the usable units. A table's empty ones stay, to see whether a translation replaced the original."""
        languages = self._languages(units)
        resources = self._context.site.resources
        entries: dict[Resource, list[_UnitIn]] = {}
        for number, unit in enumerate(units, 1):
            await _pause(number)
            name = self._resource_of(unit)
            language = languages.get(unit.locale)
            if unit.is_empty:
                self.summary.skipped += 1
                if self._reading.is_table and unit.key and name in self._reading.fields:
                    entries.setdefault(resources[name], []).append(_UnitIn(unit, self._context.site.default))
            elif language is None or (name in resources and self._reading.resource not in (None, name)):
                self.summary.skipped += 1
            elif fault := self._fault(unit, name, language):
                self._unmatched(unit, fault)
            else:
                entries.setdefault(resources[name], []).append(_UnitIn(unit, language))
        return entries

    def _languages(self, units: list[Unit]) -> Mapping[str | None, Language | None]:
        """The site's language for each locale name in the file. None means that its units are skipped."""
        translated = [unit for unit in units if not unit.is_empty]
        lines = {unit.locale: unit.line for unit in reversed(translated)}
        if not (self._asked and len(lines) > 1):
            used = {name: language_of_units(name, self._asked, self._reading, line) for name, line in lines.items()}
            doubt_name(self._reading, set(used.values()))
            return used
        found = {name: language_named(name, self._reading.languages) if name else self._asked for name in lines}
        for name, count in Counter(unit.locale for unit in translated if found[unit.locale] is None).items():
            cause = f"{excerpt(str(name))!r} is not a language of the site"
            self.summary.held_back.append(f"{self._reading.place(lines[name])}: {cause} ({count} in the file)")
        doubt_name(self._reading, set(filter(None, found.values())))
        if self._asked not in found.values():
            self._reading.warn(0, f"the file holds no translation into {self._asked.code}")
        return {name: language for name, language in found.items() if language is self._asked}

    def _resource_of(self, unit: Unit) -> str:
        key = unit.key or unit.record
        return key.resource if key else self._reading.default_resource

    def _fault(self, unit: Unit, resource: str, language: Language) -> str | None:
        if language.is_default:
            return f"{language.code} is the upstream's own language"
        if unit.key is None and resource not in self._reading.fields:
            return "it has no key; --resource matches it by its text"
        if unit.key and (fault := key_fault(unit.key, self._reading)):
            return fault
        if unit.key and not is_storable(unit.key.id):
            return "its id is too long or holds a control character"
        if not self._context.site.resources[resource].is_writable:
            raise InputError(f"{resource} would not serve an import; add `type: store` to its translations")
        return None

    async def _records(self, resource: Resource, units: list[Unit], progress: Progress) -> Mapping[str, Record] | None:
        """The upstream's records. None if it cannot be read, and the file has all keys and originals."""
        try:
            return await self._context.reader.all(resource, progress, {k.id for x in units if (k := x.key or x.record)})
        except (Problem, InputError) as error:
            translated = [unit for unit in units if not unit.is_empty]
            if may_see_less(self._context) or not all(map(_says_enough, translated)):
                raise
            if translated:
                self.summary.warnings.append(f"{resource.name} cannot be read, so its texts go by their keys: {error}")
            return None

    async def _locate(self, resource: Resource, records: Mapping[str, Record] | None, entries: list[_UnitIn]) -> None:
        ids = {unit.key.id for unit, _ in entries if unit.key} if self._reading.is_table else None
        matcher = Matcher(resource, records or {}, ids)
        by_text = []
        for number, (unit, language) in enumerate(entries, 1):
            await _pause(number)
            try:
                if unit.is_empty:
                    if unit.key and matcher.is_typed_over(unit, unit.key):
                        self._warn(unit, "its original has changed, or its translation was typed over that")
                elif unit.key:
                    key, warning = Match(unit.key) if records is None else matcher.by_key(unit, unit.key)
                    self._add(unit, key, language, matcher.original(key))
                    self._warn(unit, warning)
                elif unit.record and (keys := matcher.in_record(unit, unit.record.id)):
                    for key in keys:
                        self._add(unit, key, language, matcher.original(key))
                else:
                    by_text.append(_UnitIn(unit, language))
            except Unusable as error:
                self._unmatched(unit, str(error))
        self._match_by_text(matcher, by_text)

    def _match_by_text(self, matcher: Matcher, entries: list[_UnitIn]) -> None:
        """Give each unit without a key to all places that have its original and no unit yet."""
        first: dict[tuple[Language, Any], Unit] = {}
        # Among units with the same text, one without a context is the general one.
        for unit, language in sorted(entries, key=lambda entry: bool(entry.unit.context)):
            try:
                keys = matcher.by_text(unit)
                if (other := first.setdefault((language, unit.source), unit)) is unit:
                    for key in keys:
                        if not any(_address(key, language, mode) in self._found for mode in (PUBLISHED, DRAFT)):
                            self._add(unit, key, language, matcher.original(key))
                elif other.target != unit.target and not unit.context:
                    raise self._conflict(unit, repr(unit.name), other)
                elif other.target != unit.target:
                    raise Unusable("another unit with its original has been taken; give each a key")
            except Unusable as error:
                self._unmatched(unit, str(error))

    def _add(self, unit: Unit, key: Key, language: Language, present: Any) -> None:
        """Note the edit that a unit makes under this key. Raises Unusable."""
        fields = self._reading.fields[key.resource]
        try:
            value, original = translation_in(unit, fields, key.field, present)
        except Forbidden as error:
            raise InputError(self._reading.about(unit, f"{error}; nothing was imported")) from None
        address = _address(key, language, DRAFT if unit.draft else PUBLISHED)
        confirms = unit.source is not None and not (unit.stale or unit.machine)
        edit = Edit(address, value, present if original is None else original, confirms=confirms)
        earlier, other = self._found.setdefault(address, (edit, unit))
        if earlier.value != value:
            raise self._conflict(unit, str(key), other)

    async def _place(self, resource: Resource, records: Mapping[str, Record]) -> None:
        found = self._found
        summary = self.summary
        self._found = {}
        edits = [edit for edit, _ in found.values()]
        if edits and all(edit.value == edit.original for edit in edits):
            self._doubt_copies(resource, has_originals=any(unit.source for _, unit in found.values()))
        approved = {address for address, (_, unit) in found.items() if unit.is_approved}
        async for result in placed(
            self._context, resource, records, edits, overwrite=self._overwrite, approved=approved
        ):
            given = result.given
            unit = found[result.given][1]
            if result.refusal:
                self._unmatched(unit, result.refusal)
                continue
            if result.is_revert:
                summary.skipped += 1
                cause = f"this was its {given.language} translation before, and has been corrected since"
                remedy = "--overwrite brings back all such texts, or enter this one on the admin page"
                summary.held_back.append(self._reading.about(unit, f"{cause}; {remedy}"))
            if result.is_copy:
                summary.skipped += 1
                cause = f"it only repeats the original, so its {given.language} translation stays"
                summary.held_back.append(self._reading.about(unit, f"{cause}; --overwrite imports it anyway"))
            if result.untouched:
                summary.unchanged += 1
                summary.unconfirmed += bool(result.untouched.engine)
            self._warn(unit, result.warning)
            self._edits |= {edit.address: edit for edit in result.judged}
            key = Key(given.resource, given.record, given.field)
            summary.changes += [f"{key} in {given.language}: {change}" for change in result.changes]
            self._matched.add((given.language, given.resource))

    def _doubt_copies(self, resource: Resource, *, has_originals: bool) -> None:
        """Warn of a file that only repeats the originals. Refuse it if an ignored column may hold translations."""
        if (ignored := self._reading.ignored_columns) and not has_originals:
            cause = f"each translation of {resource.name} is its original, and the column {ignored[0]!r} is ignored"
            raise self._reading.error(0, f"{cause}; name a column of translations as in title_de, or remove it")
        self._reading.warn(0, f"each translation of {resource.name} is the same as its original")

    def _conflict(self, unit: Unit, what: str, other: Unit) -> InputError:
        sheet = f" of {other.sheet}" if other.sheet else ""
        where = f"on line {other.line}{sheet}" if other.line else "further up"
        return InputError(
            f"{self._reading.place(unit.line, unit.sheet)}: {what} has another translation {where}; keep one"
        )

    def _unmatched(self, unit: Unit, reason: str) -> None:
        self.summary.unmatched.append(self._reading.about(unit, reason))

    def _warn(self, unit: Unit, warning: str) -> None:
        if warning:
            self.summary.warnings.append(self._reading.about(unit, warning))


def _says_enough(unit: Unit) -> bool:
    return unit.key is not None and unit.source is not None and not (unit.inline or looks_structured(unit.source))


def _address(key: Key, language: Language, mode: str) -> Address:
    return Address(key.resource, language.code, key.id, key.field, mode)


async def _pause(number: int) -> None:
    """Lets a gateway answer other requests during an upload."""
    if number % _UNITS_AT_ONCE == 0:
        await asyncio.sleep(0)
