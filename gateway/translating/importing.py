"""Matches a file's units with the site's fields, and puts them into the store."""

import asyncio
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from gateway.files.review import markup_difference
from gateway.files.units import Key, Reading, Unit, looks_structured, typed
from gateway.model.language import Language
from gateway.model.locales import primary, to_tag
from gateway.model.matching import find_language
from gateway.model.site import Resource, Site
from gateway.overlay.edits import is_blank
from gateway.overlay.wholes import fits
from gateway.store.edits import DRAFT, PUBLISHED, Address, Edit, is_storable
from gateway.translating.desk import Desk
from gateway.translating.placing import may_see_less, needs_records, placed
from gateway.translating.slugs import shared_slugs
from gateway.upstream.records import Progress, quiet
from gateway.wire.errors import InputError, Problem, excerpt
from gateway.wire.jsontext import Record


@dataclass
class Summary:
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    drafts: int = 0
    """Of those three, how many are drafts."""
    skipped: int = 0
    """Units without a translation, or of a resource or language that was not asked for."""
    unmatched: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def reading_for(site: Site, name: str, resource: str | None, encoding: str | None) -> Reading:
    fields = {other.name: other.fields for other in site.resources.values() if other.fields}
    return Reading(name, fields, site.resource_named(resource).name if resource else None, encoding)


class Import:
    def __init__(self, site: Site, reading: Reading, language: Language | None) -> None:
        self.summary = Summary(warnings=reading.warnings)
        self._site = site
        self._reading = reading
        self._language = language
        self._edits: dict[Address, Edit] = {}
        self._lines: dict[Address, int] = {}

    @property
    def codes(self) -> list[str]:
        return sorted({address.language for address in self._edits})

    async def match(self, desk: Desk, units: list[Unit], progress: Progress = quiet) -> None:
        """The upstream is asked only for what the file does not say, and for where repeated blocks now stand."""
        languages = self._languages(units)
        waiting: dict[Resource, list[tuple[Unit, Language]]] = {}
        for number, unit in enumerate(units):
            if number % 1000 == 999:
                await asyncio.sleep(0)
            language = languages[unit.locale]
            if language is None or _is_empty(unit.target):
                self.summary.skipped += 1
            elif resource := self._resource(unit, language):
                if unit.key and unit.source is not None and not looks_structured(unit.source):
                    self._add(unit, unit.key, language, unit.source, unit.target)
                else:
                    waiting.setdefault(resource, []).append((unit, language))
        for resource in self._site.resources.values():
            records = None
            if pending := waiting.get(resource):
                ids = {unit.key.id for unit, _ in pending if unit.key} | {e.address.record for e in self._of(resource)}
                self._complete(resource, records := await desk.reader.all(resource, progress, ids), pending)
            await self._place(desk, resource, records, progress)

    def _of(self, resource: Resource) -> list[Edit]:
        return [edit for address, edit in self._edits.items() if address.resource == resource.name]

    async def _place(
        self, desk: Desk, resource: Resource, records: Mapping[str, Record] | None, progress: Progress
    ) -> None:
        edits = self._of(resource)
        if not (edits and needs_records(desk, resource, edits)):
            return
        try:
            records = records or await desk.reader.all(resource, progress, {edit.address.record for edit in edits})
        except (Problem, InputError) as error:
            if may_see_less(desk):
                raise
            self.summary.warnings.append(f"{resource.name} cannot be read, so its texts go by their keys: {error}")
            records = {}
        results = [result async for result in placed(desk, resource, records, edits)]
        for given, _, refusal, warning in results:
            del self._edits[given]
            unit = Unit(Key(given.resource, given.record, given.field), line=self._lines[given])
            if refusal:
                self._unmatched(unit, refusal)
            if warning:
                self.summary.warnings.append(f"{self._reading.place(unit.line)}: {unit.key}: {warning}")
        self._edits |= {edit.address: edit for result in results for edit in result.edits}

    async def commit(self, desk: Desk, author: str, dry_run: bool, progress: Progress = quiet) -> Summary:
        edits, done = list(self._edits.values()), Counter[str]()

        def advance(count: int) -> None:
            done["edits"] += count
            progress(done["edits"], len(edits))

        store, summary = desk.store, self.summary
        results = await store.write(
            lambda change: change.write(self._site, edits, author, "import", advance), dry_run=dry_run
        )
        summary.new, summary.changed, summary.unchanged = results["new"], results["changed"], results["unchanged"]
        summary.warnings += await shared_slugs(desk, edits, names_others=desk.user is None)
        summary.drafts = sum(edit.address.mode == DRAFT and edit.value is not None for edit in edits)
        return summary

    def _languages(self, units: Iterable[Unit]) -> Mapping[str | None, Language | None]:
        """The site's language for each locale name in the file. None means that its units are skipped."""
        lines = {unit.locale: unit.line for unit in reversed(list(units)) if not _is_empty(unit.target)}
        found: dict[str | None, Language | None] = dict.fromkeys(unit.locale for unit in units)
        asked, known = self._language, ", ".join(language.code for language in self._site.languages)
        for name, line in lines.items():
            own = find_language(name, self._site.languages) if name else asked or self._from_file_name()
            if asked and name and len(lines) > 1:
                own = own if own is asked else None
            elif asked and name:
                if primary(to_tag(name) or asked.tag) != primary(asked.tag) and own is not asked:
                    raise self._reading.error(line, f"the file is in {excerpt(name)}, but {asked.code} was asked for")
                own = asked
            elif own is None:
                wrong = f"unknown language {excerpt(name)!r}" if name else "the file names no language"
                raise self._reading.error(line, f"{wrong}; use --locale with one of: {known}")
            found[name] = own
        return found

    def _from_file_name(self) -> Language | None:
        stem = PurePath(self._reading.name).stem
        names = (stem, *(re.split(separator, stem)[-1] for separator in (r"\.", r"[._ -]")))
        return next(filter(None, (find_language(n, self._site.languages[1:]) for n in names if not n.isdigit())), None)

    def _resource(self, unit: Unit, language: Language) -> Resource | None:
        only, key = self._reading.resource, unit.key
        if key and only and key.resource != only and key.resource in self._site.resources:
            self.summary.skipped += 1
            return None
        resource = self._site.resources.get(key.resource if key else only or "")
        if language.is_default:
            reason = f"{language.code} is the upstream's own language"
        elif resource is None:
            reason = "there is no such resource" if key else "it has no key; --resource matches it by its text"
        elif key and key.field not in resource.fields:
            reason = f"{resource.name} has no such translatable field"
        elif key and not is_storable(key.id):
            reason = "its id is too long or holds a control character"
        elif not resource.is_writable:
            raise InputError(f"{resource.name} would not serve an import; add `type: store` to its translations")
        else:
            return resource
        self._unmatched(unit, reason)
        return None

    def _complete(
        self, resource: Resource, records: Mapping[str, Record], pending: list[tuple[Unit, Language]]
    ) -> None:
        originals = {name: resource.fields.with_segments(resource.fields.values(records[name])) for name in records}
        by_text: dict[str, list[Key]] = {}
        for record_id, values in originals.items() if any(unit.key is None for unit, _ in pending) else ():
            for name, value in values.items():
                if type(value) is str:
                    by_text.setdefault(value, []).append(Key(resource.name, record_id, name))
        # Among units with the same text, one without a context is the general one.
        for unit, language in sorted(pending, key=lambda pair: bool(pair[0].context)):
            if unit.key is None:
                for key in (keys := by_text.get(str(unit.source), [])):
                    if Address(key.resource, language.code, key.id, key.field) not in self._edits:
                        self._add(unit, key, language, unit.source, unit.target)
                if not keys:
                    self._unmatched(unit, "no record has this text")
            elif unit.key.field not in originals.get(unit.key.id, ()):
                self._unmatched(unit, f"the upstream has no such {'field' if unit.key.id in originals else 'record'}")
            else:
                current = originals[unit.key.id][unit.key.field]
                target = typed(unit.target, current)
                if isinstance(current, list | dict) and isinstance(target, str):
                    raise self._reading.error(unit.line, f"{unit.key} holds JSON, but its translation is not JSON")
                self._add(
                    unit, unit.key, language, current if unit.source is None else typed(unit.source, current), target
                )

    def _add(self, unit: Unit, key: Key, language: Language, original: Any, target: Any) -> None:
        address = Address(key.resource, language.code, key.id, key.field, DRAFT if unit.draft else PUBLISHED)
        edit = Edit(address, target, original, confirms=unit.source is not None and not unit.stale)
        if (earlier := self._edits.setdefault(address, edit)) is edit:
            self._lines[address] = unit.line
        elif earlier.value != target:
            other = f"on line {self._lines[address]}" if self._lines[address] else "further up"
            raise self._reading.error(unit.line, f"{key} has another translation {other}; keep one")
        fields = self._site.resources[key.resource].fields
        path = fields.path_of(key.field)
        if path and path.format and (script := path.format.adds_script(original, target)):
            raise self._reading.error(unit.line, f"the translation of {key} adds {script}; take that out")
        if path and path.format and not fits(path.format, target):
            raise self._reading.error(unit.line, f"the translation of {key} is not a document of the field's format")
        if fields.is_segment(key.field):
            if type(target) is not str:
                raise self._reading.error(unit.line, f"{key} is a segment, so its translation must be text")
        elif difference := markup_difference(original, target):
            self.summary.warnings.append(f"{self._reading.place(unit.line)}: {key}: the translation {difference}")

    def _unmatched(self, unit: Unit, reason: str) -> None:
        name = excerpt(str(unit.key or unit.context or unit.source))
        self.summary.unmatched.append(f"{self._reading.place(unit.line)}: {name}: {reason}")


def _is_empty(target: Any) -> bool:
    return is_blank(target) or (type(target) is str and target.isspace())
