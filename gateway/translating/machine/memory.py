"""Finds the translations that a site already has for some originals."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from gateway.model.engine import Machine
from gateway.model.site import Site
from gateway.store import reading
from gateway.store.database import Connection
from gateway.store.replaced import replaced_by_machine
from gateway.texts.coded import as_coded
from gateway.texts.edits import PUBLISHED, REUSE, Stored
from gateway.texts.entry import GUESSED
from gateway.texts.policy import Outcome, Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.codes import segment_errors
from gateway.texts.qa.context import qa_context
from gateway.texts.segmentation import split_stored
from gateway.translating.machine.candidates import Candidate, Place

_FEW_TEXTS = 50


def reusable(
    connection: Connection,
    site: Site,
    code: str,
    machine: Machine,
    originals: Mapping[str, Sequence[Place]],
    elsewhere: Mapping[str, str],
) -> dict[str, Candidate]:
    """The best for each original: a person's, else a machine's, else a machine's draft. Of equals, the newest."""
    words = list(map(_telling_words, originals)) if len(originals) <= _FEW_TEXTS else None
    best: dict[str, tuple[tuple[int, float], Candidate]] = {}
    for stored, original, value in _as_texts(site, reading.mentioning(connection, site.name, code, words)):
        if original not in originals:
            continue
        is_sound = _is_sound(site, stored)
        if candidate := _candidate(stored, value, machine, is_sound=is_sound):
            rank = (_rank(stored, candidate) + is_sound, stored.written_at)
            if original not in best or rank > best[original][0]:
                best[original] = rank, candidate
    found = {original: candidate for original, (_, candidate) in best.items()}
    for original, value in elsewhere.items():
        is_needed = original in originals and (original not in found or found[original].engine != REUSE)
        if is_needed and not segment_errors(original, value):
            found[original] = Candidate(value, REUSE)
    left = {original: places for original, places in originals.items() if original not in found}
    return found | _from_history(connection, site, code, left)


def _from_history(
    connection: Connection, site: Site, code: str, originals: Mapping[str, Sequence[Place]]
) -> dict[str, Candidate]:
    """What a machine made of these originals in their own records, before an edit that has now been undone."""
    records: dict[str, set[str]] = {}
    for place in (place for places in originals.values() for place in places):
        records.setdefault(place.resource.name, set()).add(place.record)
    found = {}
    for name, ids in records.items():
        replaced = _as_texts(site, replaced_by_machine(connection, site.name, name, code, [*ids]))
        for stored, original, value in replaced:
            if original in originals and _is_sound(site, stored):
                found[original] = Candidate(value, str(stored.engine))
    return found


def _telling_words(text: str) -> str:
    """A part that is spelled the same in the store's JSON."""
    parts: list[str] = re.findall(r"[\w ]{1,60}", re.sub("<[^<>]*>|&(?:amp;)*lt;", "<>", text))
    return max(parts, key=len, default="")


def _as_texts(site: Site, texts: Iterable[Stored]) -> Iterator[tuple[Stored, str, str]]:
    """Each with its original and its value as coded text."""
    for whole in texts:
        resource = site.resources.get(whole.address.resource)
        if resource is None or whole.address.field == resource.slug:
            continue
        for stored in split_stored(resource.fields, [whole]):
            key = stored.address.field
            original, value = (as_coded(resource.fields, key, text) for text in (stored.original, stored.value))
            if original and value and stored.pairing != GUESSED:
                yield stored, original, value


def _is_sound(site: Site, stored: Stored) -> bool:
    """Whether the checks would let it be published in another place."""
    fields = site.resources[stored.address.resource].fields
    found = check(
        fields, stored.address.field, stored.original, stored.value, qa_context(site, stored.address.language)
    )
    return all(outcome_of(finding.kind, Way.PAGE, stored.engine) <= Outcome.WARN for finding in found)


def _candidate(stored: Stored, value: str, machine: Machine, *, is_sound: bool) -> Candidate | None:
    is_published = stored.address.mode == PUBLISHED
    if stored.engine in (None, REUSE):
        return Candidate(value, REUSE) if is_published and is_sound else None
    # An answer that has failed is not bought again, but another engine may do better.
    if not is_sound and (is_published or machine.engine not in (None, stored.engine)):
        return None
    return Candidate(value, str(stored.engine))


def _rank(stored: Stored, candidate: Candidate) -> int:
    return (stored.engine is None) + (candidate.engine == REUSE) + (stored.address.mode == PUBLISHED)
