"""Segments that were cut out of a whole translation, whose paragraphs may break elsewhere than the original's.

Such a segment may tell of its neighbours. So it is served only to those who get all of the original.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

from gateway.model.codes import plain
from gateway.model.parsed import field_key
from gateway.texts.comparing import sentences
from gateway.texts.entry import GUESSED, Entries, Entry
from gateway.texts.staleness import is_stale, outlasts

_NUMBER = re.compile(r"\d{3}")
_SLACK = 12
"""Characters by which a short paragraph's translation may be longer than its share."""


def is_surely_paired(segments: Collection[Entry]) -> bool:
    """Whether each paragraph's sentences, numbers and length show that it translates its own original."""
    texts = [(plain(entry.original), plain(entry.value)) for entry in segments]
    growth = sum(len(after) for _, after in texts) / max(1, sum(len(before) for before, _ in texts))
    for before, after in texts:
        if len(list(sentences(before))) != len(list(sentences(after))):
            return False
        if len(after) > 1.5 * growth * len(before) + _SLACK:
            return False
        if _NUMBER.search(after) and not any(map(str.isdigit, before)):
            return False
    return True


def out_of_context(places: Mapping[str, Any], texts: Entries, paired: Mapping[str, str], rule: str) -> set[str]:
    """The places with a guessed segment, in fields where a translation does not outlast its paragraph's edit or loss.

    `paired` gives each place's key in `texts`, and `rule` is a value of `stale`.
    """
    if rule == "always":
        return set()
    guessed = {key: kept for key, kept in paired.items() if texts[kept].notes.pairing == GUESSED}
    if not guessed:
        return set()
    fields = {field_key(kept) for kept in guessed.values()}
    present = {kept: places[key] for key, kept in paired.items()}
    partial = set()
    for kept, entry in texts.items():
        now = present.get(kept)
        if field_key(kept) not in fields or not is_stale(entry, now):
            continue
        if rule == "fallback" or not outlasts(entry, now, rule, is_segment=True):
            partial.add(field_key(kept))
    return {key for key, kept in guessed.items() if field_key(kept) in partial}
