"""Decides which unit goes to which place, among those that have one original in one language."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from gateway.files.provenance import Authorship, Carried, carried_by, is_as_exported
from gateway.files.review import Unusable, comparable
from gateway.files.units import Reading, Unit, as_text
from gateway.model.fields import Fields
from gateway.texts.memory.matching import says_more
from gateway.texts.qa.context import QaContext
from gateway.translating.importing.by_original.fitting import Fitted, fitted, gist, gist_of
from gateway.translating.importing.by_original.places import TextPlace

NO_PLACE = "no record has this text"
_MOST_SOURCES = 20
"""Texts that differ only in their markup or addresses are tried one by one."""


class Use(NamedTuple):
    unit: Unit
    place: TextPlace
    fitted: Fitted
    texts: Sequence[Carried]


@dataclass
class Allocation:
    uses: list[Use] = field(default_factory=list)
    unmatched: list[tuple[Unit, str]] = field(default_factory=list)
    held_back: list[tuple[Unit, str]] = field(default_factory=list)
    warnings: list[tuple[Unit, str]] = field(default_factory=list)
    unchanged: list[Unit] = field(default_factory=list)
    """The units that have no use, since their places have that translation or get it from another."""


def for_distinct(
    unit: Unit, code: str, places: Sequence[TextPlace], fields: Mapping[str, Fields], *, overwrite: bool
) -> Allocation:
    """A unit of a distinct export fills the places that are missing or stale. Its key shows their original."""
    if not places:
        return Allocation(unmatched=[(unit, NO_PLACE)])
    if unit.source is not None and gist_of(unit) != gist(places[0].original):
        return Allocation(unmatched=[(unit, "its original is not the one that its key stands for")])
    as_exported = is_as_exported(unit, code)
    if unit.needs_review and as_exported:
        return Allocation(unchanged=[unit])
    # If the file does not tell, a marked text may be that of an earlier original.
    texts = [Carried(Authorship(), unit.draft or (unit.needs_review and as_exported is None))]
    allocation = Allocation()
    for place in places:
        if place.current is not None and not overwrite:
            continue
        own = unit if unit.inline else replace(unit, source=place.original)
        try:
            found = fitted(own, fields[place.key.resource], place.key.field, place.original)
        except Unusable as error:
            return Allocation(unmatched=[(unit, str(error))])
        if found is None:
            return Allocation(unmatched=[(unit, "its inline codes do not fit the original")])
        if as_exported and not overwrite and (cause := _draft_in_the_way(place, found)):
            allocation.held_back.append((unit, cause))
        else:
            allocation.uses.append(Use(unit, place, found, texts))
    if allocation.uses or allocation.held_back:
        return allocation
    if any(comparable(place.current) == comparable(unit.target) for place in places):
        return Allocation(unchanged=[unit])
    return Allocation(held_back=[(unit, "each text with this original is translated; --overwrite replaces those")])


def _is_new_gap(place: TextPlace) -> bool:
    """Whether it lacks a current translation, and its record is not in the file."""
    return place.in_file is None and place.current is None


def _draft_in_the_way(place: TextPlace, found: Fitted) -> str:
    """Returns why a translation that was made for another place may not replace this one's draft, or nothing."""
    if place.draft is None or comparable(place.draft) == comparable(found.value):
        return ""
    return f"{place.key} has a person's draft; --overwrite replaces that"


@dataclass(eq=False)
class _FileUnit:
    """A unit, and what has become of it so far."""

    unit: Unit
    texts: Sequence[Carried]
    has_own_place: bool = False
    """Whether it has a place in its own record."""
    is_used: bool = False
    fault: str = ""
    obstacle: str = ""
    """Why a place that it fits does not get it."""
    is_redundant: bool = False
    """Whether such a place has its text, or gets it from another unit."""

    @property
    def rank(self) -> int:
        """The lowest is the best: people's current texts, then machines', then all others."""
        first = self.texts[0]
        if not first.serves_elsewhere:
            return 2
        return 1 if first.made.engine else 0


class TextChooser:
    """A unit stays with its record where that is recognized. Other places get what the file has for their original."""

    def __init__(self, units: Sequence[Unit], code: str, reading: Reading, qa: QaContext, *, overwrite: bool) -> None:
        self._qa = qa
        self._units = [_FileUnit(unit, carried_by(unit, code)) for unit in units]
        self._fields = reading.fields
        self._is_memory = reading.is_memory
        self._overwrite = overwrite
        self._allocation = Allocation()

    def allocation(self, places: Sequence[TextPlace]) -> Allocation:
        for group_of in (self._by_key, self._by_path, self._by_record):
            places = self._fill_own_records(places, group_of)
        by_source: dict[str, list[_FileUnit]] = {}
        for one in self._units:
            if not one.unit.is_empty and (one.texts[0].serves_elsewhere or not one.has_own_place):
                by_source.setdefault(comparable(one.unit.source), []).append(one)
        alike: dict[Hashable, list[TextPlace]] = {}
        for place in places:
            if not place.is_spare:
                fields = self._fields[place.key.resource]
                is_segment = fields.is_segment(place.key.field)
                kind = (as_text(place.original), type(place.original) is str, is_segment, _is_new_gap(place))
                alike.setdefault(kind, []).append(place)
        for own in alike.values():
            self._fill_others(own, by_source)
        for one in self._units:
            if not (one.is_used or one.unit.is_empty):
                self._explain(one)
        return self._allocation

    def _by_key(self, resource: str, name: str) -> Hashable:
        return name

    def _by_path(self, resource: str, name: str) -> Hashable:
        return self._fields[resource].path_of(name)

    def _by_record(self, resource: str, name: str) -> Hashable:
        return None

    def _fill_own_records(
        self, places: Sequence[TextPlace], group_of: Callable[[str, str], Hashable]
    ) -> list[TextPlace]:
        """Gives each place the unit from its own record, even an empty one. Returns the places that have none."""
        waiting: dict[Hashable, list[_FileUnit]] = {}
        for one in self._units:
            key = one.unit.key or one.unit.record
            if key and key.resource in self._fields and not one.has_own_place:
                waiting.setdefault((key.resource, key.id, group_of(key.resource, key.field)), []).append(one)
        left = []
        for place in places:
            resource, _, name = place.key
            own = waiting.get((resource, place.in_file, group_of(resource, name)), [])
            for one in own:
                found = None if one.unit.is_empty else self._fitted(one, place, is_own=True)
                if found or one.unit.is_empty:
                    one.has_own_place = True
                    own.remove(one)
                    if found:
                        self._use(one, place, found, one.texts)
                    break
            else:
                left.append(place)
        return left

    def _fill_others(self, places: Sequence[TextPlace], by_source: Mapping[str, list[_FileUnit]]) -> None:
        """Chooses one unit for places with the same original. A unit with a place of its own fills only new gaps."""
        first = places[0]
        exact = by_source.get(comparable(first.original))
        candidates = exact or [one for own in islice(by_source.values(), _MOST_SOURCES) for one in own]
        tried = ((one, self._fitted(one, first)) for one in candidates if _is_new_gap(first) or not one.has_own_place)
        fitting = {one: found for one, found in tried if found and self._may_lend(one, first, found)}
        if not fitting:
            return
        rank = min(one.rank for one in fitting)
        best = [one for one in fitting if one.rank == rank]
        of_own_region = [one for one in best if not one.unit.is_of_another_region]
        values = {one: as_text(fitting[one].value) for one in of_own_region or best}
        counts = Counter(values.values())
        # A memory without dates has its latest units last.
        chosen = max(reversed(values), key=lambda one: (counts[values[one]], one.unit.changed_at))
        texts = chosen.texts[:1] if chosen.has_own_place else chosen.texts
        texts = [text._replace(is_draft=text.is_draft or text.made.guessed) for text in texts]
        had = {as_text(place.current) for place in places}
        if len(counts) > 1:
            texts = [text._replace(is_draft=True) for text in texts[:1]]
            places = [place for place in places if place.current is None]
            if places:
                cause = f"the file has {len(counts)} translations of it, so this one is a draft"
                self._allocation.warnings.append((chosen.unit, cause))
        for place in places:
            if cause := self._in_the_way(place, fitting[chosen]):
                self._allocation.held_back.append((chosen.unit, cause))
                chosen.is_used = True
            else:
                self._use(chosen, place, fitting[chosen], texts)
        if chosen.is_used:
            had.add(values[chosen])
        for one, found in fitting.items():
            one.is_redundant |= as_text(found.value) in had
            one.obstacle = one.obstacle or "the file has another translation of it too"

    def _in_the_way(self, place: TextPlace, found: Fitted) -> str:
        """Returns why a translation that was made for another place may not go to this one, or nothing."""
        if self._overwrite or comparable(place.current) == comparable(found.value):
            return ""
        # A memory may be years older than the site's own corrections.
        if self._is_memory and place.is_persons:
            return f"{place.key} has a person's translation; --overwrite replaces that"
        return _draft_in_the_way(place, found)

    def _may_lend(self, one: _FileUnit, place: TextPlace, found: Fitted) -> bool:
        """What a translator has added in the unit's own record stays there."""
        fields = self._fields[place.key.resource]
        return not (one.has_own_place and says_more(fields, place.key.field, place.original, found.value, self._qa))

    def _fitted(self, one: _FileUnit, place: TextPlace, *, is_own: bool = False) -> Fitted | None:
        fields = self._fields[place.key.resource]
        unit = one.unit
        if place.key.field == fields.slug:
            # A slug is its record's address, whatever the original's is.
            unit = replace(unit, source=place.original)
        try:
            return fitted(unit, fields, place.key.field, place.original, is_own=is_own)
        except Unusable as error:
            one.fault = str(error)
            return None

    def _use(self, one: _FileUnit, place: TextPlace, found: Fitted, texts: Sequence[Carried]) -> None:
        if place.is_persons and texts[0].made.engine and not self._overwrite:
            one.is_redundant |= comparable(place.current) == comparable(found.value)
            one.obstacle = "it is a machine's, and the text has a person's translation; --overwrite replaces that"
            return
        one.is_used = True
        self._allocation.uses.append(Use(one.unit, place, found, texts))

    def _explain(self, one: _FileUnit) -> None:
        if one.is_redundant:
            self._allocation.unchanged.append(one.unit)
        elif one.obstacle:
            self._allocation.held_back.append((one.unit, one.obstacle))
        else:
            self._allocation.unmatched.append((one.unit, one.fault or NO_PLACE))
