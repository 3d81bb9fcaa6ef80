"""Matches a file's units with the site's fields, and puts them into the store."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import NamedTuple

from gateway.files.languages import doubt_name, language_named, language_of_units
from gateway.files.review import key_fault
from gateway.files.units import DISTINCT, Reading, Unit
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.tasks.batches import slices
from gateway.tasks.spool import Spool, SpooledDict
from gateway.telemetry.logs import printable
from gateway.texts.edits import DRAFT, Address, is_storable
from gateway.texts.verdict import Judged
from gateway.translating.importing.aligning import may_see_less, placed
from gateway.translating.importing.by_original.search import OriginalSearch
from gateway.translating.importing.conflicts import lost_drafts
from gateway.translating.importing.few_records import named_records
from gateway.translating.importing.file_edits import FileEdit, FileEdits, key_of
from gateway.translating.importing.fingerprint import Fingerprint
from gateway.translating.importing.resource_units import ResourceUnits, pause
from gateway.translating.importing.summary import Summary
from gateway.translating.importing.unit_edits import EditFinder
from gateway.translating.preparing import prepare
from gateway.translating.save import Transaction, save
from gateway.translating.status import stored_ids, translatable
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import InputError, Problem, excerpt
from gateway.wire.jsontext import Record

_LONGEST_NAME = 200


class _RichRecords(NamedTuple):
    """A resource's records with rich text, which is put together once the edits are stored."""

    records: Mapping[str, Record]
    edited: set[str]


class Import:
    """One file's import: `take`, `match`, then `commit`.

    Each step leaves its results in a spool for the next. Only `commit` locks the store, and it asks no upstream then.
    With `overwrite`, texts that were corrected since are imported too. With `any_resource`, the reading's resource is
    only for units that name none; otherwise it leaves out those of the others. With `by_text`, ids are ignored.
    """

    def __init__(
        self,
        context: ToolContext,
        reading: Reading,
        language: Language | None,
        *,
        overwrite: bool = False,
        any_resource: bool = False,
        by_text: bool = False,
    ) -> None:
        self.summary = Summary(printable(excerpt(PurePath(reading.name).name, _LONGEST_NAME)))
        self._context = context
        self._reading = reading
        self._asked = language
        self._overwrite = overwrite
        self._only_resource = None if any_resource else reading.resource
        self._by_text = by_text
        self._search = OriginalSearch(context, reading, self.summary, overwrite=overwrite)
        self._units = Spool[Unit]()
        self._locales = Counter[str | None]()
        """How many translations the file has under each locale name."""
        self._first_lines: dict[str | None, int] = {}
        """Of those translations."""
        self._edits = Spool[Judged]()
        """A group has all edits of its records in one language."""
        self._matched: set[tuple[str, str]] = set()
        """The language code and resource of each matched unit."""
        self._to_prepare: dict[Resource, _RichRecords] = {}

    def take(self, units: Iterable[Unit]) -> None:
        """It does not yield, so a server calls it in a thread."""
        for unit in units:
            self._units.append(unit)
            if not unit.is_empty:
                self._locales[unit.locale] += 1
                # Of several wrong names, the one that is used last is told.
                self._first_lines[unit.locale] = self._first_lines.pop(unit.locale, unit.line)

    async def match(self, progress: Progress = quiet) -> None:
        languages = self._languages()
        self.summary.warnings.extend(self._reading.warnings)
        by_resource = await self._by_resource(languages)
        self._units = Spool()
        if self._search:
            await self._match_by_original(progress)
        for resource, units in by_resource.items():
            await self._match_resource(resource, units, progress)
        self.summary.languages = sorted({code for code, _ in self._matched} | self._search.codes)
        self.summary.resources = sorted({name for _, name in self._matched})
        if not self._locales:
            self._warn_of_file("the file holds no translation")

    async def commit(
        self, author: str, dry_run: bool, progress: Progress = quiet, fingerprint: Fingerprint | None = None
    ) -> Summary:
        summary = self.summary
        done = 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            progress(done, len(self._edits))

        def write(transaction: Transaction) -> None:
            for edits in map(list, self._edits.groups()):
                results = transaction.write(edits, advance)
                summary.new += results["new"]
                summary.changed += results["changed"]
                summary.unchanged += results["unchanged"]
                first = edits[0].address
                ids = list({edit.address.record for edit in edits})
                replaced = transaction.replaced(first.resource, first.language, ids)
                for draft in lost_drafts(edits, replaced, author):
                    place = f"{key_of(draft.address)} in {draft.address.language}"
                    summary.replaced_drafts.append(f"{place}: it replaces a draft by {draft.author}")
                if fingerprint:
                    fingerprint.add_texts(edits, replaced)
            if fingerprint:
                fingerprint.finish(summary)

        saved = await save(self._context, author, "import", write, dry_run=dry_run, file=summary.file)
        if not dry_run:
            await self._prepare()
        summary.warnings.extend(saved.warnings)
        return summary

    async def _prepare(self) -> None:
        for resource, (records, edited) in self._to_prepare.items():
            for ids in slices([record_id for record_id in records if record_id in edited]):
                await prepare(self._context, resource, {record_id: records[record_id] for record_id in ids})

    async def _by_resource(self, languages: Mapping[str | None, Language | None]) -> dict[Resource, ResourceUnits]:
        """Group the usable units. A table's empty ones stay, to see whether a translation replaced the original."""
        resources = self._context.site.resources
        grouped = defaultdict[Resource, ResourceUnits](ResourceUnits)
        for number, unit in enumerate(self._units, 1):
            await pause(number)
            name = self._resource_of(unit)
            language = languages.get(unit.locale)
            is_left_out = name in resources and self._only_resource not in (None, name)
            if self._goes_by_original(unit) and language and not language.is_default:
                self.summary.skipped += unit.is_empty or is_left_out
                if not is_left_out:
                    self._search.add(unit, language)
            elif unit.is_empty:
                self.summary.skipped += 1
                if self._reading.is_table and unit.key and name in self._reading.fields and not self._by_text:
                    grouped[resources[name]].add(unit, self._context.site.default.code)
            elif language is None or is_left_out:
                self.summary.skipped += 1
            elif fault := self._fault(unit, name, language):
                self._unmatched(unit, fault)
            else:
                grouped[resources[name]].add(unit, language.code)
        return grouped

    def _goes_by_original(self, unit: Unit) -> bool:
        return self._by_text or self._reading.is_memory or bool(unit.key and unit.key.resource == DISTINCT)

    def _languages(self) -> Mapping[str | None, Language | None]:
        """The site's language for each locale name in the file. None means that its units are skipped."""
        lines = dict(reversed(self._first_lines.items()))
        if not (self._asked and len(lines) > 1):
            used = {name: language_of_units(name, self._asked, self._reading, line) for name, line in lines.items()}
            doubt_name(self._reading, set(used.values()))
            return used
        found = {name: language_named(name, self._reading.languages) if name else self._asked for name in lines}
        for name, count in self._locales.items():
            if found[name] is None:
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

    async def _match_by_original(self, progress: Progress) -> None:
        resources = [x for x in translatable(self._context.site, self._only_resource) if x.is_writable]
        if not resources:
            raise InputError("no resource would serve an import; add `type: store` to the translations of one")
        records = {resource: SpooledDict[Record]() for resource in resources}
        for resource, own in records.items():
            expected = await stored_ids(self._context, resource, self._context.site.languages[1:])
            await self._context.reader.all_into(own, resource, progress, expected)
            await self._search.look_at(resource, own)
        found = await self._search.edits()
        for resource, own in records.items():
            if resource.name in found:
                await self._place_all(resource, own, found[resource.name], are_located=True)

    async def _match_resource(self, resource: Resource, units: ResourceUnits, progress: Progress) -> None:
        records = await self._records(resource, units, progress)
        found = await EditFinder(self._reading, self.summary, resource, records, units).edits()
        if found and found.are_copies:
            self._doubt_copies(resource, has_originals=found.has_originals)
        await self._place_all(resource, records, found, are_located=False)

    async def _place_all(
        self, resource: Resource, records: Mapping[str, Record] | None, found: FileEdits, *, are_located: bool
    ) -> None:
        edited: set[str] = set()
        for number, batch in enumerate(found.batches()):
            edits = await self._place(resource, records or {}, batch, are_located)
            self._edits.extend(edits, (resource.name, number, are_located))
            self.summary.drafts += sum(edit.address.mode == DRAFT and edit.value is not None for edit in edits)
            if resource.fields.formatted:
                edited.update(edit.address.record for edit in edits)
        if records and edited:
            self._to_prepare[resource] = _RichRecords(records, edited)

    async def _records(
        self, resource: Resource, units: ResourceUnits, progress: Progress
    ) -> Mapping[str, Record] | None:
        """The upstream's records. None if it cannot be read, and the file has all keys and originals."""
        reader = self._context.reader
        if named := await named_records(reader, resource, units, is_table=self._reading.is_table):
            return named
        records = SpooledDict[Record]()
        try:
            await reader.all_into(records, resource, progress, units.ids())
        except (Problem, InputError) as error:
            if may_see_less(self._context) or units.need_originals:
                raise
            if units.has_translations:
                self.summary.warnings.append(f"{resource.name} cannot be read, so its texts go by their keys: {error}")
            return None
        return records

    async def _place(
        self, resource: Resource, records: Mapping[str, Record], batch: Mapping[Address, FileEdit], are_located: bool
    ) -> list[Judged]:
        """Returns the edits for the store, and tells the summary the rest."""
        summary = self.summary
        edits = [found.edit for found in batch.values()]
        approved = {address for address, found in batch.items() if found.unit.is_approved}
        judged: dict[Address, Judged] = {}
        async for result in placed(
            self._context,
            resource,
            records,
            edits,
            overwrite=self._overwrite,
            approved=approved,
            are_located=are_located,
        ):
            given = result.given
            unit = batch[given].unit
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
            if result.warning:
                language = f" (in {given.language})" if len(self._locales) > 1 else ""
                summary.warnings.append(self._reading.about(unit, result.warning + language))
            judged |= {edit.address: edit for edit in result.judged}
            for change in result.changes:
                summary.changes.append(f"{key_of(given)} in {given.language}: {change}")
            self._matched.add((given.language, given.resource))
        return list(judged.values())

    def _doubt_copies(self, resource: Resource, *, has_originals: bool) -> None:
        """Warn of a file that only repeats the originals. Refuse it if an ignored column may hold translations."""
        if (ignored := self._reading.ignored_columns) and not has_originals:
            cause = f"each translation of {resource.name} is its original, and the column {ignored[0]!r} is ignored"
            raise self._reading.error(0, f"{cause}; name a column of translations as in title_de, or remove it")
        self._warn_of_file(f"each translation of {resource.name} is the same as its original")

    def _unmatched(self, unit: Unit, reason: str) -> None:
        self.summary.unmatched.append(self._reading.about(unit, reason))

    def _warn_of_file(self, warning: str) -> None:
        self.summary.warnings.append(f"{self._reading.name}: {warning}")
