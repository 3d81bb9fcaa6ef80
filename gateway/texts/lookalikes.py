"""Similar texts that stand beside each other in a record. Neither is an edit of the other, however alike they are."""

from collections.abc import Mapping
from hashlib import blake2b
from typing import Any

from gateway.model.fields import Fields
from gateway.texts.comparing import likeness
from gateway.texts.entry import Entry
from gateway.texts.staleness import least_likeness, visible_text

_NEARBY = 30


class Lookalikes:
    """Finds the texts in a record that could be taken for an edit of another, if the upstream hid that other."""

    def __init__(self, fields: Fields, originals: Mapping[str, Any]) -> None:
        self._places: dict[str, tuple[list[str], list[Any], int]] = {}
        if not fields.moves:
            return
        for path, places in fields.by_path(originals).items():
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
        return sorted({words_digest(values[n]) for n in alike})


def stood_beside(present: Any, entry: Entry) -> bool:
    """Whether `present` stood beside the entry's original when that was translated, and so is no edit of it."""
    return bool(entry.notes.lookalikes) and words_digest(present) in entry.notes.lookalikes


def words_digest(value: Any) -> str:
    """Equal for two values with the same visible text."""
    return blake2b(visible_text(value).encode(errors="surrogatepass"), digest_size=4).hexdigest()
