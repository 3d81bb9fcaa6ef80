"""The one form in which the gateway holds a translation, whichever source it has come from."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct, convert

from gateway.model.source import Translation, Translations


class _Unknown:
    def __reduce__(self) -> str:
        """It is unpickled as itself."""
        return "UNKNOWN"


UNKNOWN: Any = _Unknown()
"""Stands for an original that is not known, which differs from one that is null."""

MEANT = "meant"
"""A whole translation was written for a field with a format, or a guessed segment has been confirmed."""
GUESSED = "guessed"
"""A segment was cut out of a whole translation, and may tell of other paragraphs than its own."""


class Notes(Struct, frozen=True):
    """What the store has noted about a translation's original."""

    rewritten: Any = UNKNOWN
    """What an editor has since made of the original through the gateway, so that nothing was hidden."""
    lookalikes: tuple[str, ...] = ()
    """Digests of similar texts that stood beside the original, and so are no edits of it."""
    pairing: str = ""
    """`MEANT` or `GUESSED`, where it says something."""


class Entry(Struct, frozen=True, array_like=True, gc=False):
    """A translated value. The store keeps its first three members as a JSON array."""

    value: Any
    original: Any = UNKNOWN
    """The text that it was made from, by which the gateway tells that it has gone stale."""
    notes: Notes = Notes()
    is_withheld: bool = False
    """Set for a field whose segments are translated, but none for the text that the upstream now sends."""

    @property
    def knows_original(self) -> bool:
        return self.original is not UNKNOWN


Entries = Mapping[str, Entry]
"""One record's translations in one language, by key."""


class Prepared(dict[str, Entry]):
    """For each place of a record, what is served over its original: put together beforehand, or None."""

    __slots__ = ()


def as_entry(given: Any) -> Entry:
    """A source gives a plain value, or a `Translation` if it knows the original."""
    if type(given) is Entry:
        return given
    return Entry(*given) if isinstance(given, Translation) else Entry(given)


def as_array(entry: Entry) -> list[Any]:
    """The entry as the store keeps it, without what is not known."""
    if not entry.knows_original:
        return [entry.value]
    notes: dict[str, Any] = {}
    if entry.notes.rewritten is not UNKNOWN:
        notes["rewritten"] = entry.notes.rewritten
    if entry.notes.lookalikes:
        notes["lookalikes"] = entry.notes.lookalikes
    if entry.notes.pairing:
        notes["pairing"] = entry.notes.pairing
    return [entry.value, entry.original, notes] if notes else [entry.value, entry.original]


def from_arrays(arrays: Mapping[str, Any]) -> dict[str, Entry]:
    """One record's entries, from what `as_array` has made of each."""
    return convert(arrays, dict[str, Entry])


def as_entries(translations: Translations) -> dict[str, dict[str, Entries]]:
    """The result of a source's look-up, by language and record."""
    return {
        code: {record: {key: as_entry(given) for key, given in texts.items()} for record, texts in records.items()}
        for code, records in translations.items()
    }
