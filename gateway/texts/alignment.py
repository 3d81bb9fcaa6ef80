"""Pairs a record's translations with its present places, where ids have changed, items moved or texts been edited.

A stored text stays under its first key when its block moves or gets a new id, so that its history stays in one piece.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from gateway.model.fields import Fields, segment_texts, spare_key
from gateway.texts.comparing import likeness
from gateway.texts.cutting import documents_for
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, Stored
from gateway.texts.entry import MEANT, UNKNOWN, Entries
from gateway.texts.guesses import out_of_context
from gateway.texts.lookalikes import Lookalikes, stood_beside
from gateway.texts.segmentation import split_stored, split_up
from gateway.texts.staleness import is_blank, least_likeness, same_text, visible_text

Pairs = dict[str, str]
"""For a place's key, the key under which its translation is kept."""

_START = "\0start"
_END = "\0end"
_MOST_CANDIDATES = 12


class Alignment:
    """The stored texts of one record in one language, at the places that the record has now.

    `values` are the record's own, by key. Of `stored`, the texts of other records and languages are left out.
    """

    def __init__(
        self,
        fields: Fields,
        values: Mapping[str, Any],
        version: Address,
        stored: Iterable[Stored],
        others: Sequence[Entries] = (),
    ) -> None:
        self.fields = fields
        self.values = values
        self.version = version
        self._others = others
        self.stored: dict[str, dict[str, Stored]] = {PUBLISHED: {}, DRAFT: {}}
        """By mode, and by the key under which each is stored."""
        for text in split_stored(fields, (text for text in stored if text.address[:3] == version[:3])):
            self.stored[text.address.mode][text.address.field] = text
        self.documents = documents_for(fields, values, [*self.stored.values(), *others])
        self.originals = {**values, **segment_texts(self.documents)}
        self._stored_keys: Pairs = {}
        for texts in filter(None, self.stored.values()):
            used = set(self._stored_keys.values())
            places = {key: value for key, value in self.originals.items() if key not in self._stored_keys}
            self._stored_keys |= pairs(fields, places, {key: x.entry for key, x in texts.items() if key not in used})

    def with_stored(self, stored: Iterable[Stored]) -> "Alignment":
        return Alignment(self.fields, self.values, self.version, stored, self._others)

    def with_values(self, values: Mapping[str, Any]) -> "Alignment":
        return Alignment(self.fields, values, self.version, self.all_stored(), self._others)

    def beside(self, others: Sequence[Entries]) -> "Alignment":
        """With the segments that texts from outside the store need, if an earlier release cut those."""
        if not (any(others) and any(found.may_be_recut for found in self.documents.values())):
            return self
        return Alignment(self.fields, self.values, self.version, self.all_stored(), [*self._others, *others])

    def all_stored(self) -> list[Stored]:
        return [*self.stored[PUBLISHED].values(), *self.stored[DRAFT].values()]

    def texts(self, mode: str) -> dict[str, Stored]:
        """By the keys of their places."""
        return {key: text for key in self.originals if (text := self.at(key, mode))} if self.stored[mode] else {}

    def unplaced(self, mode: str) -> list[Stored]:
        """The texts that belong to no present place."""
        return [text for key, text in self.stored[mode].items() if key not in self._places]

    def at(self, key: str, mode: str) -> Stored | None:
        return self.stored[mode].get(self.stored_key(key))

    def edit(self, key: str, value: Any, mode: str) -> Edit:
        """Sets a place's translation, as made from its present original."""
        address = self.version._replace(field=self.stored_key(key), mode=mode)
        original = self.originals.get(key, UNKNOWN)
        if text_format := self.fields.format_of(key):
            value = text_format.without_records(value)
        pairing = MEANT if text_format or key in self._doubtful_guesses else ""
        return Edit(address, value, original, order=self.order, lookalikes=self._lookalikes.of(key), pairing=pairing)

    def out_of_context(self, mode: str, rule: str = "fallback") -> set[str]:
        """The places whose guessed segments may tell of a paragraph that the record lacks now."""
        if not any(text.pairing for text in self.stored[mode].values()):
            return set()
        entries = {key: text.entry for key, text in self.stored[mode].items()}
        paired = {key: text.address.field for key, text in self.texts(mode).items()}
        return out_of_context(self.originals, entries, paired, rule)

    def stored_key(self, key: str) -> str:
        """The key under which a place's translation is stored, or would be."""
        return self._stored_keys.get(key) or spare_key(key, self._in_use.__contains__)

    def place_of(self, stored_key: str) -> str:
        """The inverse of `stored_key`. A key that belongs to no present place stays as it is."""
        return self._places.get(stored_key, stored_key)

    @cached_property
    def _doubtful_guesses(self) -> set[str]:
        return self.out_of_context(PUBLISHED)

    @cached_property
    def _places(self) -> dict[str, str]:
        return {self.stored_key(key): key for key in self.originals}

    @cached_property
    def _lookalikes(self) -> Lookalikes:
        return Lookalikes(self.fields, self.originals)

    @cached_property
    def _in_use(self) -> set[str]:
        return set(self._stored_keys.values())

    @cached_property
    def order(self) -> list[str]:
        """The stored keys in reading order. One that belongs to no present place stays behind the one it followed."""
        if not self.fields.moves:
            return []
        ranks = {key: (position, 0) for position, key in enumerate(self._places)}
        position = -1
        for number, key in enumerate(self.stored[PUBLISHED] | self.stored[DRAFT], 1):
            position, _ = ranks.setdefault(key, (position, number))
        return sorted(ranks, key=ranks.__getitem__)


def aligned(fields: Fields, originals: Mapping[str, Any], texts: Entries) -> Entries:
    """A source's translations by the keys of their places. `originals` must have the segments too."""
    split = split_up(fields, texts)
    return {key: split[kept] for key, kept in pairs(fields, originals, split).items()}


def is_in_place(originals: Mapping[str, Any], texts: Entries) -> bool:
    """Whether each translation still stands under the key of its original, or has none that it could follow."""
    return all(
        not entry.knows_original or (key in originals and originals[key] == entry.original)
        for key, entry in texts.items()
    )


def pairs(fields: Fields, originals: Mapping[str, Any], texts: Entries) -> Pairs:
    """Find the translation for each original that has one. Both mappings must be in reading order."""
    found: Pairs = {}
    translations = fields.by_path(texts)
    for path, places in fields.by_path(originals).items():
        own = translations.get(path, {})
        found |= _pair_up(places, own, path.goes_by_id) if path.repeats else {key: key for key in places if key in own}
    return found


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
        if key not in found and kept not in used and not stood_beside(places[key], texts[kept]):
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


def _comparable(value: Any) -> str:
    """Equal for two values where `same_text` holds."""
    return "\n".join(value.strip().splitlines()) if type(value) is str else f"\0{value!r}"


def _outdated(
    places: Mapping[str, Any], texts: Entries, known: Mapping[str, Any], found: Pairs
) -> Iterator[tuple[float, str, str]]:
    """Each place and left-over translation that may belong together, with how alike their originals are."""
    used = set(found.values())
    old = {key: visible_text(original).lower() for key, original in known.items() if key not in used}
    new = {key: visible_text(present).lower() for key, present in places.items() if key not in found}
    for key in new:
        if key in texts and key not in used:
            yield likeness(old[key], new[key]) if key in old else 100, key, key
    old_gaps: dict[str, list[list[str]]] = {}
    for before, gap, after in gaps(known, {key: key for key in used}):
        for neighbour in (before, after):
            old_gaps.setdefault(neighbour, []).append(gap)
    for before, gap, after in gaps(places, found):
        # One neighbour in common is enough, since the other may have moved.
        for old_gap in (*old_gaps.get(before, ()), *old_gaps.get(after, ())):
            for position, key in enumerate(gap):
                for kept in _around(old_gap, position * len(old_gap) // len(gap)):
                    if old[kept] and (score := likeness(old[kept], new[key])) >= least_likeness(old[kept]):
                        yield score, key, kept


def gaps(keys: Collection[str], paired: Pairs) -> Iterator[tuple[str, list[str], str]]:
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
