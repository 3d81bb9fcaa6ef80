"""Chooses among known translations the one that serves for a text. `translate` and the editor both ask here."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import IntEnum
from typing import Any, NamedTuple

from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.model.site import Site
from gateway.texts.carrying import carried_over
from gateway.texts.coded import as_coded
from gateway.texts.edits import PUBLISHED, REUSE, Address, Stored
from gateway.texts.entry import GUESSED
from gateway.texts.memory.framing import unframed
from gateway.texts.memory.renumbering import Pattern, renumbered, without_numbers, wording
from gateway.texts.policy import Outcome, Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext, qa_context
from gateway.texts.qa.findings import Kind
from gateway.texts.segmentation import split_stored

_BEGINNING = re.compile(r"(?:<[a-z]+[0-9]+>)*+([^<\d]{0,24})")
"""What texts that match have in common, and is quick to find."""
_MOST_LOOKED_AT = 500
_MOST_WORDINGS = 12
"""For each pattern and origin. A shop may have one sentence with thousands of prices."""
_MAY_SAY_MORE = (Kind.ADDRESS, Kind.COMMENTARY, Kind.LENGTH, Kind.NUMBER)
"""A translation with such a finding may hold what its original does not say, and only its own readers may see."""

Field = tuple[str, str, str]
"""Resource, record and field."""
Wanted = tuple[str, Field]
"""An original as coded text, and where it stands."""


class Origin(IntEnum):
    """From the best to the worst."""

    PERSON = 0
    REUSED = 1
    MACHINE = 2
    MACHINE_DRAFT = 3


class MemoryUnit(NamedTuple):
    """A translation and its original, both as coded text."""

    original: str
    value: str
    stored: Stored

    @property
    def origin(self) -> Origin:
        if self.stored.engine is None:
            return Origin.PERSON
        if self.stored.engine == REUSE:
            return Origin.REUSED
        return Origin.MACHINE if self.stored.address.mode == PUBLISHED else Origin.MACHINE_DRAFT

    def with_codes_of(self, original: str) -> str:
        """Its value, for an original that is only similar."""
        frame, bare = unframed(original)
        own_frame, own_bare = unframed(self.original)
        if (value := own_frame.inside(self.value)) is None:
            return carried_over(self.original, original, self.value)
        return frame.around(carried_over(own_bare, bare, value))


class Reuse(NamedTuple):
    value: str
    """With the codes and the numbers of the text that it is for."""
    unit: MemoryUnit
    is_disputed: bool = False
    """Whether people have translated it in several ways. This is the newest."""

    @property
    def engine(self) -> str:
        """The mark that it gets."""
        return self.unit.stored.engine or REUSE


def units_of(site: Site, texts: Iterable[Stored], is_wanted: Callable[[str], bool] = bool) -> Iterator[MemoryUnit]:
    """For the wanted originals. A whole document gives its segments; slugs and values that are no text give nothing."""
    for whole in texts:
        resource = site.resources.get(whole.address.resource)
        if resource is None or whole.address.field == resource.slug:
            continue
        for stored in split_stored(resource.fields, [whole]):
            original = as_coded(resource.fields, stored.address.field, stored.original)
            if not (original and is_wanted(original)):
                continue
            if value := as_coded(resource.fields, stored.address.field, stored.value):
                yield MemoryUnit(original, value, stored)


def field_of(address: Address) -> Field:
    """A segment's key changes with its text, but this stays."""
    return address.resource, address.record, field_key(address.field)


class TranslationMemory:
    """What one language has for some originals. It lends whatever it is given, so the caller sees to access."""

    def __init__(self, site: Site, code: str, wanted: Collection[Wanted]) -> None:
        self._site = site
        self._qa = qa_context(site, code)
        self._waiting: dict[str, list[str]] = {}
        """The originals by their beginnings. They are looked at only once a unit begins like them."""
        for original in {original for original, _ in wanted}:
            self._waiting.setdefault(_beginning(original), []).append(original)
        self._same: dict[str, dict[tuple[str, str, Origin], MemoryUnit]] = {}
        """By bare original. Of units that say the same, it holds the newest."""
        self._patterns: set[Pattern] = set()
        self._other_numbers: dict[tuple[Pattern, Origin], dict[object, MemoryUnit]] = {}
        """One unit stands for all with its wording."""
        self._looked_at = Counter[tuple[Pattern, Origin]]()
        self._fields = {field for _, field in wanted}
        self._own: dict[tuple[Pattern, Field], list[MemoryUnit]] = {}
        """People's wordings, by pattern and field."""
        self._findings: dict[tuple[str, str, str | None], list[Kind]] = {}

    def may_match(self, original: str) -> bool:
        """A quick test, which most of a store's texts fail."""
        return _beginning(original) in self._waiting

    def add(self, units: Iterable[MemoryUnit]) -> None:
        for unit in filter(_may_be_lent, units):
            self._expect(self._waiting.get(_beginning(unit.original), []))
            bare = unframed(unit.original)[1]
            if (same := self._same.get(bare)) is not None:
                key = (unit.original, unit.value, unit.origin)
                if key not in same or same[key].stored.written_at < unit.stored.written_at:
                    same[key] = unit
            pattern = without_numbers(bare)
            if len(pattern) == 1 or pattern not in self._patterns:
                continue
            self._add_wording(pattern, unit)
            if unit.origin <= Origin.REUSED and (field := field_of(unit.stored.address)) in self._fields:
                self._own.setdefault((pattern, field), []).append(unit)

    def best(self, original: str, field: Field) -> Reuse | None:
        """People's wordings come before a machine's, and the same numbers before others.

        Only what people agree on comes before the wording that the field itself had with other numbers.
        """
        bare = unframed(original)[1]
        if bare not in self._same:
            return None
        wanted = (original, field)
        by_people = self._by_people(wanted, self._with_same_words(bare, Origin.PERSON))
        if by_people and not by_people.is_disputed:
            return by_people
        pattern = without_numbers(bare)
        return (
            self._first(wanted, self._own.get((pattern, field), ()))
            or by_people
            or self._first(wanted, self._with_same_words(bare, Origin.REUSED))
            or self._by_people(wanted, self._with_other_numbers(pattern, Origin.PERSON))
            or self._first(wanted, self._with_other_numbers(pattern, Origin.REUSED))
            or self._first(wanted, self._with_same_words(bare, Origin.MACHINE, Origin.MACHINE_DRAFT))
            or self._first(wanted, self._with_other_numbers(pattern, Origin.MACHINE, Origin.MACHINE_DRAFT))
        )

    def failed_answer(self, original: str, engine: str | None) -> Reuse | None:
        """A draft that the checks hold back. It need not be bought again, though another engine may do better."""
        for unit in _in_order(self._with_same_words(unframed(original)[1], Origin.MACHINE_DRAFT)):
            if engine in (None, unit.stored.engine) and (value := self._fitted(unit, original)):
                return Reuse(value, unit)
        return None

    def _expect(self, waiting: list[str]) -> None:
        while waiting:
            bare = unframed(waiting.pop())[1]
            self._same.setdefault(bare, {})
            self._patterns.add(without_numbers(bare))

    def _add_wording(self, pattern: Pattern, unit: MemoryUnit) -> None:
        key = (pattern, unit.origin)
        wordings = self._other_numbers.setdefault(key, {})
        self._looked_at[key] += 1
        if self._looked_at[key] <= _MOST_LOOKED_AT and len(wordings) < _MOST_WORDINGS:
            wordings.setdefault(wording(unframed(unit.value)[1], self._qa.target), unit)

    def _with_same_words(self, bare: str, *origins: Origin) -> list[MemoryUnit]:
        return [unit for unit in self._same.get(bare, {}).values() if unit.origin in origins]

    def _with_other_numbers(self, pattern: Pattern, *origins: Origin) -> Iterable[MemoryUnit]:
        return [unit for origin in origins for unit in self._other_numbers.get((pattern, origin), {}).values()]

    def _first(self, wanted: Wanted, units: Iterable[MemoryUnit]) -> Reuse | None:
        return next(self._matches(wanted, units), None)

    def _by_people(self, wanted: Wanted, units: Iterable[MemoryUnit]) -> Reuse | None:
        matches = self._matches(wanted, units)
        newest = next(matches, None)
        if newest and any(other.value.split() != newest.value.split() for other in matches):
            return newest._replace(is_disputed=True)
        return newest

    def _matches(self, wanted: Wanted, units: Iterable[MemoryUnit]) -> Iterator[Reuse]:
        original, field = wanted
        for unit in _in_order(units):
            if self._is_fit_for(unit, original, field) and (value := self._fitted(unit, original)):
                yield Reuse(value, unit)

    def _fitted(self, unit: MemoryUnit, original: str) -> str | None:
        if unit.original == original:
            return unit.value
        frame, bare = unframed(original)
        own_frame, own_bare = unframed(unit.original)
        value = own_frame.inside(unit.value)
        if value and own_bare != bare:
            value = renumbered(own_bare, value, bare, self._qa)
        return frame.around(value) if value else None

    def _is_fit_for(self, unit: MemoryUnit, original: str, field: Field) -> bool:
        """Whether the checks would let it be published in another place."""
        stored = unit.stored
        key = (unit.original, unit.value, stored.engine)
        if key not in self._findings:
            fields = self._site.resources[stored.address.resource].fields
            found = check(fields, stored.address.field, stored.original, stored.value, self._qa)
            self._findings[key] = [finding.kind for finding in found]
        kinds = self._findings[key]
        if unit.original != original and any(kind in _MAY_SAY_MORE for kind in kinds):
            return False
        if field_of(stored.address) != field and _has_addition(unit.original, unit.value, kinds):
            return False
        return all(outcome_of(kind, Way.PAGE, stored.engine) <= Outcome.WARN for kind in kinds)


def says_more(fields: Fields, key: str, original: Any, translation: Any, qa: QaContext) -> bool:
    """Whether a translation adds something to its original, and so must stay in its own field."""
    kinds = [finding.kind for finding in check(fields, key, original, translation, qa)]
    return _has_addition(str(original), str(translation), kinds)


def _has_addition(original: str, translation: str, findings: Collection[Kind]) -> bool:
    """Whether a finding is about an addition. An idiom in a number's place is none, nor is a short translation."""
    if Kind.LENGTH in findings and len(translation) > len(original):
        return True
    if Kind.NUMBER in findings and len(without_numbers(translation)) > len(without_numbers(original)):
        return True
    return Kind.ADDRESS in findings or Kind.COMMENTARY in findings


def _may_be_lent(unit: MemoryUnit) -> bool:
    """A guessed segment may tell of other paragraphs, and a person's draft is not ready."""
    if unit.stored.pairing == GUESSED:
        return False
    return unit.stored.address.mode == PUBLISHED or unit.origin is Origin.MACHINE_DRAFT


def _beginning(coded: str) -> str:
    match = _BEGINNING.match(coded)
    return match[1] if match else ""


def _in_order(units: Iterable[MemoryUnit]) -> list[MemoryUnit]:
    """The best origin first, and of equals the newest."""
    return sorted(units, key=lambda unit: (unit.origin, -unit.stored.written_at))
