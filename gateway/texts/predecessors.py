"""Finds the unused translation that a text without one has succeeded. It is for translators, and is never served."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from gateway.texts.alignment import Alignment, Pairs, gaps
from gateway.texts.comparing import UNSPACED, likeness, matches, sentences
from gateway.texts.edits import PUBLISHED, Stored
from gateway.texts.lookalikes import stood_beside
from gateway.texts.staleness import is_stale, visible_text

# Scripts without spaces go by overlapping pairs of letters.
_WORD = re.compile(rf"(?=([{UNSPACED}]{{2}}))|([^\W{UNSPACED}]+)")
_MOST_HOLDERS = 50
"""A word that more texts have tells nothing, and would make the search quadratic."""
_NEARBY = 12


def predecessors(alignment: Alignment, keys: Collection[str]) -> dict[str, Stored]:
    """For those of these places that have one: it shares a sentence or half of the words, or stood in that place."""
    fields = alignment.fields
    if not (keys and fields.moves):
        return {}
    published = alignment.stored[PUBLISHED].values()
    known = {
        x.address.field: x
        for x in published
        if x.entry.knows_original and x.value and _moves(alignment, x.address.field)
    }
    places = {text.address.field: alignment.originals[key] for key, text in alignment.texts(PUBLISHED).items()}
    outdated = {
        kept: visible_text(text.original).lower()
        for kept, text in known.items()
        if is_stale(text.entry, places.get(kept))
    }
    if not outdated:
        return {}
    old = {
        text.address.field: outdated[text.address.field]
        for text in alignment.unplaced(PUBLISHED)
        if text.address.field in outdated
    }
    new = {key: visible_text(alignment.originals[key]).lower() for key in keys if _moves(alignment, key)}
    found: Pairs = {}

    def may_follow(key: str, kept: str) -> bool:
        original = alignment.originals[key]
        is_alike = fields.is_segment(key) == fields.is_segment(kept) and type(original) is type(known[kept].original)
        return is_alike and not stood_beside(original, known[kept].entry)

    def take(key: str, kept: str) -> None:
        if key in new and kept in old and may_follow(key, kept):
            found[key] = kept
            del new[key], old[kept]

    for _, key, kept in sorted(_sharing(old, new), reverse=True):
        take(key, kept)
    # Each part of a paragraph that was split in two has that for its predecessor.
    by_sentence = {sentence: kept for kept, text in outdated.items() for sentence in _sentences(text)}
    parts = {}
    for key, text in list(new.items()):
        whole = next(filter(None, map(by_sentence.get, _sentences(text))), None)
        if whole and may_follow(key, whole):
            parts[key] = whole
            del new[key]
    for key, kept in list(_in_place(alignment, old, new, found, keys)):
        take(key, kept)
    return {key: known[kept] for key, kept in (found | parts).items()}


def _moves(alignment: Alignment, key: str) -> bool:
    """Any other place keeps its translation by its key."""
    path = alignment.fields.path_of(key)
    return path is not None and path.repeats


def _sharing(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[tuple[float, str, str]]:
    """The pairs that share a sentence or half of the words, each with a score."""
    by_sentence = {sentence: kept for kept, text in old.items() for sentence in _sentences(text)}
    words = {kept: _words(text) for kept, text in old.items()}
    holders: dict[str, list[str]] = {}
    for kept, own in words.items():
        for word in own:
            holders.setdefault(word, []).append(kept)
    for key, text in new.items():
        mine = _words(text)
        with_sentence = {by_sentence[sentence] for sentence in _sentences(text) if sentence in by_sentence}
        telling = (holders[word] for word in mine if 0 < len(holders.get(word, ())) <= _MOST_HOLDERS)
        shared = Counter(kept for some in telling for kept in some)
        for kept in with_sentence.union(kept for kept, _ in shared.most_common(_NEARBY)):
            fewer = min(len(mine), len(words[kept]))
            if kept in with_sentence or (2 * shared[kept] >= fewer and shared[kept] >= min(2, fewer)):
                yield (kept in with_sentence) + shared[kept] / (1 + len(mine) + len(words[kept])), key, kept


def _sentences(text: str) -> list[str]:
    return list(filter(None, (sentence.rstrip(".!?…。！？ ") for sentence in sentences(text))))


def _words(text: str) -> set[str]:
    return {match[1] or match[2] for match in matches(_WORD, text)}


def _in_place(
    alignment: Alignment, old: Mapping[str, str], new: Mapping[str, str], found: Pairs, keys: Collection[str]
) -> Iterator[tuple[str, str]]:
    """The pairs that stand between the same two neighbours, the likeliest first."""
    fields = alignment.fields
    placed = {key: text.address.field for key, text in alignment.texts(PUBLISHED).items() if key not in keys} | found
    used = {kept: kept for kept in placed.values()}
    stored = fields.by_path(alignment.stored[PUBLISHED])
    for path, places in fields.by_path(alignment.originals).items():
        old_gaps = {(before, after): gap for before, gap, after in gaps(stored.get(path, {}), used)}
        for before, gap, after in gaps(places, placed):
            present = [key for key in gap if key in new]
            former = [kept for kept in old_gaps.get((before, after), ()) if kept in old]
            if len(present) == len(former):
                yield from zip(present, former, strict=True)
            else:
                every = [(key, kept) for key in present[:_NEARBY] for kept in former[:_NEARBY]]
                yield from sorted(every, key=lambda pair: -likeness(new[pair[0]], old[pair[1]]))
