"""Makes one unit of all those that have the same original."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gateway.files.provenance import provenance
from gateway.files.units import DISTINCT, Key, Unit, as_text
from gateway.model.site import Site
from gateway.texts.distinct import original_of


def distinct_units(site: Site, units: Iterable[Unit]) -> list[Unit]:
    """The units are of one language."""
    alike: dict[Key, list[Unit]] = {}
    for unit in units:
        if unit.key:
            original = original_of(site.resources[unit.key.resource].fields, unit.key.field, unit.source)
            alike.setdefault(Key(DISTINCT, *original), []).append(unit)
    return [_one_for(key, own) for key, own in alike.items()]


def _one_for(key: Key, units: Sequence[Unit]) -> Unit:
    """It offers the translation that people have used most, or else any. Where they disagree, it is for review."""
    translated = [unit for unit in units if not unit.is_empty]
    by_people = [unit for unit in translated if not (unit.needs_review or unit.is_guessed)]
    counts = Counter(as_text(unit.target) for unit in by_people)
    if by_people:
        chosen = max(by_people, key=lambda unit: counts[as_text(unit.target)])
    else:
        chosen = min(translated or units, key=lambda unit: unit.stale)
    one = replace(chosen, key=key, provenance="")
    if len(units) > 1:
        one.context += f". This original stands in {len(units)} places"
    if len(counts) > 1:
        one.draft = True
        one.context += f", and has {len(counts)} translations"
    if one.is_guessed and not one.needs_review:
        one.draft = True
        one.context += ". Its translation is a part of a longer one, and may tell of other paragraphs"
    if not one.is_empty:
        # Its import must tell whether anyone has worked on it.
        one.provenance = provenance(one.target)
    return one
