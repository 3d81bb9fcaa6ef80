"""Makes one unit of all those that have the same original."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gateway.files.provenance import provenance
from gateway.files.units import DISTINCT, Key, Unit, as_text
from gateway.model.site import Site
from gateway.texts.distinct import original_of
from gateway.texts.memory.matching import says_more
from gateway.texts.qa.context import QaContext


def distinct_units(site: Site, units: Iterable[Unit], qa: QaContext) -> list[Unit]:
    """The units are of one language."""
    alike: dict[Key, list[Unit]] = {}
    for unit in units:
        if unit.key:
            original = original_of(site.resources[unit.key.resource].fields, unit.key.field, unit.source)
            alike.setdefault(Key(DISTINCT, *original), []).append(unit)
    return [_one_for(site, key, own, qa) for key, own in alike.items()]


def _one_for(site: Site, key: Key, units: Sequence[Unit], qa: QaContext) -> Unit:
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
    if not one.needs_review and _may_say_more(site, chosen, qa):
        one.draft = True
        one.context += ". Its translation may say more than the original"
    if not one.is_empty:
        # Its import must tell whether anyone has worked on it.
        one.provenance = provenance(one.target)
    return one


def _may_say_more(site: Site, unit: Unit, qa: QaContext) -> bool:
    if unit.key is None or unit.is_empty:
        return False
    fields = site.resources[unit.key.resource].fields
    return unit.is_guessed or says_more(fields, unit.key.field, unit.source, unit.target, qa)
