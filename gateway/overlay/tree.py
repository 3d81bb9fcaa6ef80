"""Applies one language to records and to all that they embed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gateway.model.fields import NestedLayout, values_at
from gateway.model.language import Language
from gateway.model.localized import Localized
from gateway.model.site import NO_DEFAULT, Resource, Site
from gateway.model.source import Layer
from gateway.overlay.assembly import Complain, assembled, is_heavy, may_take_long, needs_assembly, work_ahead
from gateway.overlay.finding import Wanted, row_language, take_out
from gateway.overlay.merge import Choice, LayerEntries, merge, pick
from gateway.texts.entry import Entries, Prepared
from gateway.wire.jsontext import Record, copy, is_record

Found = Mapping[str, Mapping[str, Sequence[Layer]]]
"""Layers by resource name and language code, in the order of the resource's sources."""

Trail = tuple[Any, ...]
"""The names of the embeds that lead to a record. Empty for one that was asked for itself."""


@dataclass(slots=True)
class Overlaid(Localized):
    """A finished record with its other versions at hand, as dialects get it."""

    trail: Trail
    overlay: "Overlay"
    _entries: dict[Sequence[str], LayerEntries] = field(default_factory=dict)

    def entries(self, codes: tuple[str, ...]) -> LayerEntries:
        """Its translations in these languages, by the keys of its places."""
        if codes not in self._entries:
            found = self.overlay.entries(self.resource, self.id, codes)
            self._entries[codes] = assembled(self.resource, self.id, self.originals, found)
        return self._entries[codes]

    def choice(self, key: str, code: str) -> Choice:
        """A field's own value in one language, without fallback."""
        return pick(self.resource, self.entries((code,)), key, self.originals.get(key))

    def text(self, key: str, code: str) -> Any:
        """The value of that choice, or None."""
        return self.choice(key, code).value

    @property
    def shown_in(self) -> str:
        """The code of the first language along the chain that has a version of the record."""
        found = self.overlay.entries(self.resource, self.id, self.language.chain)
        return found[0][0].code if found else self.site.default.code

    def exists_in(self, language: Language) -> bool:
        return self.overlay.has_version(self.resource, self.id, language)

    def version(self, language: Language) -> Record:
        """A copy with its own fields in another language."""
        record: Record = copy(self.record)
        fields = self.resource.fields
        for key, holder, at in fields.layout(record):
            if holder or at in record:
                (holder or record)[at] = copy(self.originals.get(key))
        if found := self.entries(language.chain):
            merge(self.resource, record, fields.layout(record), found, None)
        return record


@dataclass(slots=True)
class Overlay:
    """Applies one language to records, in place."""

    site: Site
    language: Language
    found: Found
    finishers: Sequence[Callable[[Overlaid], None]] = ()
    only_own: bool = False
    """Keep a record that was asked for only if it has a version in this very language. Its embeds go as always."""
    keeps_all: bool = False
    """Keep untranslated records even if the language is strict."""
    changed: bool = False
    dropped: list[tuple[Resource, str | None, str]] = field(default_factory=list)
    on_fallback: Callable[[Resource], None] | None = None
    """Told of each record that is shown without a version in the language."""
    on_too_large: Callable[[Resource, str | None, str], None] | None = None
    bring_out: Callable[[Resource, Record], None] | None = None
    """Gives a record the fields that it has only among its inline translations."""
    _reached: dict[int, Any] = field(default_factory=dict)
    """The embeds so far, by their `id()`. One that two paths lead to belongs to the first."""

    def entries(self, resource: Resource, record_id: str | None, codes: Sequence[str]) -> list[tuple[Layer, Entries]]:
        layers = self.found.get(resource.name, {})
        return [
            (layer, layer.records[record_id])
            for code in codes
            for layer in layers.get(code, ())
            if record_id is not None and record_id in layer.records
        ]

    def has_version(self, resource: Resource, record_id: str | None, language: Language) -> bool:
        """Fallbacks do not count."""
        if language.is_default:
            return not self.entries(resource, record_id, (NO_DEFAULT,))
        return bool(self.entries(resource, record_id, (language.code,)))

    def records(self, resource: Resource, records: list[Any], trail: Trail = ()) -> None:
        """Overlay a list, and take out the records that this language does not show."""
        self._reached = {}
        if hidden := self._apply(resource, records, trail):
            records[:] = [record for record in records if id(record) not in hidden]

    def record(self, resource: Resource, record: Record, known_id: str | None = None) -> bool:
        """Overlay a record and tell whether this language shows it."""
        self._reached = {}
        return not self._apply(resource, [record], (), known_id)

    def _apply(self, resource: Resource, values: list[Any], trail: Trail, known_id: str | None = None) -> set[int]:
        """Returns the `id()` of each record that is not shown.

        It takes all records of one level at once, and then all that they embed, so that what depends only on the
        resource is decided once.
        """
        hidden: set[int] = set()
        if resource.ignores_language:
            return hidden
        records = list(filter(is_record, values))
        if resource.language_field:
            records = self._base_rows(resource, records, hidden)
        finished = self._translate(resource, records, trail, known_id, hidden)
        if resource.nests:
            self._embeds(resource, [x for x in records if id(x) not in hidden] if hidden else records, trail)
        for one in finished:
            for finish in self.finishers:
                finish(one)
        return hidden

    def _base_rows(self, resource: Resource, rows: list[Record], hidden: set[int]) -> list[Record]:
        """Rows of other languages are added to `hidden`. Those for all languages stay as they are."""
        kinds = [(row, row_language(self.site, resource, row)) for row in rows]
        for row in (row for row, kind in kinds if kind == "other"):
            self._hide(resource, row, resource.id_of(row), "it is a row of another language", hidden)
        return [row for row, kind in kinds if kind == "base"]

    def _translate(
        self, resource: Resource, records: list[Record], trail: Trail, known_id: str | None, hidden: set[int]
    ) -> list[Overlaid]:
        """The records' own fields. Returns what the finishers are to get."""
        fields = resource.fields
        code = self.language.code
        finished = []
        only_own = self.only_own and not trail
        layers = [(layer, layer.records) for layer in self._chain(resource)]
        for record in records:
            record_id = resource.id_of(record) or known_id
            found = []
            for layer, by_id in layers:
                if record_id and record_id in by_id:
                    found.append((layer, by_id[record_id]))
            if (not found or found[0][0].code != code) and fields.paths and record_id is not None:
                if (only_own or not found) and (reason := self._absence(resource, record_id, only_own)):
                    self._hide(resource, record, record_id, reason, hidden)
                    continue
                if self.on_fallback:
                    self.on_fallback(resource)
            if self.bring_out:
                self.bring_out(resource, record)
                self.changed = True
            layout = fields.layout(record)
            entries: LayerEntries = found
            origins: dict[str, Layer] | None = None
            if self.finishers or (fields.moves and needs_assembly(fields, found)):
                originals = values_at(layout, record)
                origins = {}
                entries = assembled(resource, record_id, originals, found, self._complain(resource, record_id))
                if self.finishers:
                    if type(layout) is NestedLayout:
                        # The merge changes the inner places, and with them the values around them.
                        originals = copy(originals)
                    finished.append(
                        Overlaid(record, record_id, self.site, resource, self.language, originals, origins, trail, self)
                    )
            if entries and merge(resource, record, layout, entries, origins):
                self.changed = True
        return finished

    def slow_work(self, wanted: Wanted, *, are_long: bool) -> list[Callable[[], object]]:
        """The parsing and comparing that these records' overlay would need. Done first, in a thread, it is remembered.

        `are_long` says that the upstream's answer is long enough to hold a text that takes long.
        """
        work: list[Callable[[], object]] = []
        for name, records in wanted.items():
            resource = self.site.resources[name]
            layers = self._chain(resource)
            for record_id in _may_be_slow(layers, are_all=are_long or bool(resource.fields.formatted)):
                found = [(layer, layer.records[record_id]) for layer in layers if record_id in layer.records]
                if (record := records.get(record_id)) and may_take_long(resource, record_id, record, found):
                    complain = self._complain(resource, record_id)
                    work.append(partial(work_ahead, resource, record_id, record, found, complain))
        return work

    def _complain(self, resource: Resource, record_id: str | None) -> Complain | None:
        return partial(self.on_too_large, resource, record_id) if self.on_too_large else None

    def _chain(self, resource: Resource) -> list[Layer]:
        by_code = self.found.get(resource.name, {})
        return [layer for code in self.language.chain for layer in by_code.get(code, ())]

    def _absence(self, resource: Resource, record_id: str, only_own: bool) -> str | None:
        """Why a record that has no version in the language is not shown, if it is not."""
        language = self.language
        if (language.strict and not self.keeps_all) or (only_own and not language.is_default):
            return f"it has no translation and {language.code} is strict"
        if NO_DEFAULT in self.found.get(resource.name, ()) and self.entries(resource, record_id, (NO_DEFAULT,)):
            return "it has no version in the default language"
        return None

    def _embeds(self, resource: Resource, records: list[Record], trail: Trail) -> None:
        hidden: set[int] = set()
        for (name, at), children in resource.embedded.within(records).items():
            new = dict(zip(map(id, children), children, strict=True))
            for known in new.keys() & self._reached.keys():
                del new[known]
            self._reached |= new
            hidden |= self._apply(self.site.resources[name], list(new.values()), (*trail, at))
        for record in records if hidden else ():
            take_out(resource, record, hidden)

    def _hide(self, resource: Resource, record: Record, record_id: str | None, reason: str, hidden: set[int]) -> None:
        self.changed = True
        self.dropped.append((resource, record_id, reason))
        hidden.add(id(record))


def _may_be_slow(layers: Sequence[Layer], *, are_all: bool) -> set[str]:
    """The ids of the records with many texts or a long one, or with `are_all` of all that are not prepared."""
    found = set()
    for layer in layers:
        for record_id, texts in layer.records.items():
            if type(texts) is not Prepared and (are_all or is_heavy(texts)):
                found.add(record_id)
    return found


def add_provenance(finished: Localized) -> None:
    finished.record["_locales"] = {key: finished.language_of(key) for key in finished.originals}
