"""Pairs a record's present texts with its translations, where ids have changed or items have moved."""

from collections import Counter, deque
from collections.abc import Collection, Iterator, Mapping
from hashlib import blake2b
from typing import Any

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.texts.entry import Entries, Entry
from gateway.texts.staleness import is_blank, least_likeness, likeness, same_text, visible_text

Pairs = dict[str, str]
"""For a place's key, the key under which its translation is kept."""

_START = "\0start"
_END = "\0end"
_MOST_CANDIDATES = 12
_NEARBY = 30


def is_in_place(originals: Mapping[str, Any], texts: Entries) -> bool:
    """Whether each translation still stands under the key of its original, or has none that it could follow."""
    return all(
        not entry.knows_original or (key in originals and originals[key] == entry.original)
        for key, entry in texts.items()
    )


def pairs(fields: Fields, originals: Mapping[str, Any], texts: Entries) -> Pairs:
    """Find the translation for each original that has one. Both mappings must be in reading order."""
    found: Pairs = {}
    translations = _by_path(fields, texts)
    for path, places in _by_path(fields, originals).items():
        own = translations.get(path, {})
        found |= _pair_up(places, own, path.goes_by_id) if path.repeats else {key: key for key in places if key in own}
    return found


def _by_path(fields: Fields, values: Mapping[str, Any]) -> dict[FieldPath, dict[str, Any]]:
    grouped: dict[FieldPath, dict[str, Any]] = {}
    for key, value in values.items():
        if path := fields.path_of(key):
            grouped.setdefault(path, {})[key] = value
    return grouped


def _pair_up(places: Mapping[str, Any], texts: Entries, keys_are_ids: bool) -> Pairs:
    """Each translation is used once: by key and original, then by original, then as an outdated one."""
    known = {key: entry.original for key, entry in texts.items() if entry.knows_original}
    found = {} if keys_are_ids else _repeats_by_predecessor(places, known)
    _add_unmoved(found, places, known)
    _add_moved(found, places, known)
    _add_outdated(found, places, texts, known)
    return found


def _add_unmoved(found: Pairs, places: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    used = set(found.values())
    free = (key for key in places if key in known and key not in found and key not in used)
    found |= {key: key for key in free if same_text(known[key], places[key])}


def _add_moved(found: Pairs, places: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    used = set(found.values())
    by_original: dict[str, deque[str]] = {}
    for key, original in known.items():
        if key not in used and not is_blank(original):
            by_original.setdefault(_comparable(original), deque()).append(key)
    if not by_original:
        return
    for key, present in places.items():
        if key not in found and (waiting := by_original.get(_comparable(present))):
            found[key] = waiting.popleft()


def _add_outdated(found: Pairs, places: Mapping[str, Any], texts: Entries, known: Mapping[str, Any]) -> None:
    used = set(found.values())
    if len(found) >= len(places) or len(used) >= len(texts):
        return
    # The sort is stable, so of equally good pairs those with one key come first.
    for _, key, kept in sorted(_outdated(places, texts, known, found), key=lambda pair: -pair[0]):
        if key not in found and kept not in used and not _stood_beside(places[key], texts[kept]):
            found[key] = kept
            used.add(kept)


def _repeats_by_predecessor(places: Mapping[str, Any], known: Mapping[str, Any]) -> Pairs:
    """Pair up originals that occur twice or more by the text before each, which says more than a position."""
    counts = Counter(original for original in known.values() if type(original) is str)
    if not counts or max(counts.values()) < 2:
        return {}

    def by_context(values: Mapping[str, Any]) -> dict[tuple[str, str], list[str]]:
        keys: dict[tuple[str, str], list[str]] = {}
        for before, (key, text) in zip([None, *values.values()], values.items(), strict=False):
            if type(text) is str and counts[text] > 1:
                keys.setdefault((_comparable(before), text), []).append(key)
        return keys

    waiting = by_context(known)
    return {
        key: kept
        for context, keys in by_context(places).items()
        for key, kept in zip(keys, waiting.get(context, ()), strict=False)
    }


class Lookalikes:
    """Finds the texts in a record that could be taken for an edit of another, if the upstream hid that other."""

    def __init__(self, fields: Fields, originals: Mapping[str, Any]) -> None:
        self._places: dict[str, tuple[list[str], list[Any], int]] = {}
        if not fields.moves:
            return
        for path, places in _by_path(fields, originals).items():
            if path.repeats and len(places) > 1:
                texts = [visible_text(value) for value in places.values()]
                values = list(places.values())
                self._places |= {key: (texts, values, position) for position, key in enumerate(places)}

    def of(self, key: str) -> list[str]:
        """The digests of the nearby texts that resemble the one under this key."""
        if key not in self._places:
            return []
        texts, values, own = self._places[key]
        nearby = range(max(0, own - _NEARBY), min(len(texts), own + _NEARBY + 1))
        least = least_likeness(texts[own])
        alike = (n for n in nearby if texts[n] != texts[own] and likeness(texts[own], texts[n], least))
        return sorted({_digest(values[n]) for n in alike})


def _stood_beside(present: Any, entry: Entry) -> bool:
    """Whether `present` stood beside the entry's original when that was translated, and so is no edit of it."""
    return bool(entry.notes.lookalikes) and _digest(present) in entry.notes.lookalikes


def _digest(value: Any) -> str:
    return blake2b(visible_text(value).encode(errors="surrogatepass"), digest_size=4).hexdigest()


def _comparable(value: Any) -> str:
    """Equal for two values where `same_text` holds."""
    return "\n".join(value.strip().splitlines()) if type(value) is str else f"\0{value!r}"


def _outdated(
    places: Mapping[str, Any], texts: Entries, known: Mapping[str, Any], found: Pairs
) -> Iterator[tuple[float, str, str]]:
    """Each place and left-over translation that may belong together, with how alike their originals are."""
    used = set(found.values())
    old = {key: visible_text(original) for key, original in known.items() if key not in used}
    new = {key: visible_text(present) for key, present in places.items() if key not in found}
    for key in new:
        if key in texts and key not in used:
            yield likeness(old[key], new[key]) if key in old else 100, key, key
    old_gaps: dict[str, list[list[str]]] = {}
    for before, gap, after in _gaps(known, {key: key for key in used}):
        for neighbour in (before, after):
            old_gaps.setdefault(neighbour, []).append(gap)
    for before, gap, after in _gaps(places, found):
        # One neighbour in common is enough, since the other may have moved.
        for old_gap in (*old_gaps.get(before, ()), *old_gaps.get(after, ())):
            for position, key in enumerate(gap):
                for kept in _around(old_gap, position * len(old_gap) // len(gap)):
                    if old[kept] and (score := likeness(old[kept], new[key])) >= least_likeness(old[kept]):
                        yield score, key, kept


def _gaps(keys: Collection[str], paired: Pairs) -> Iterator[tuple[str, list[str], str]]:
    """Each run of keys that are not paired, with the translations of the neighbours before and after it."""
    before = _START
    gap: list[str] = []
    for key in keys:
        if key in paired:
            if gap:
                yield before, gap, paired[key]
            before = paired[key]
            gap = []
        else:
            gap.append(key)
    if gap:
        yield before, gap, _END


def _around(keys: list[str], position: int) -> list[str]:
    """Comparing all with all would take too long in a long text that has changed throughout."""
    start = max(0, min(position - _MOST_CANDIDATES // 2, len(keys) - _MOST_CANDIDATES))
    return keys[start : start + _MOST_CANDIDATES]
