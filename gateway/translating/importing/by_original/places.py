"""The places that a unit may be for, and the units and places that have one original."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from gateway.files.units import Key
from gateway.tasks.spool import Spool
from gateway.texts.alignment import Alignment
from gateway.texts.staleness import is_blank, is_stale
from gateway.texts.status import Text
from gateway.translating.importing.resource_units import UnitIn

_ORIGINALS_IN_BATCH = 2000


class TextPlace(NamedTuple):
    key: Key
    original: Any
    current: Any = None
    """Its translation, unless that is missing or stale."""
    is_persons: bool = False
    """Whether a person has made that."""
    is_spare: bool = False
    """Whether it is no text here, but may have been one where the file was made: a slug, a whole or a segment."""
    in_file: str | None = None
    """The id that its record has in the file."""
    draft: Any = None
    """The text of its draft, if a person has written that for the present original."""


def places_in(alignment: Alignment, texts: Sequence[Text], in_file: str | None) -> Iterator[TextPlace]:
    version = alignment.version
    by_key = {text.key: text for text in texts}
    former = alignment.fields.with_all_segments(alignment.values) if in_file is not None else {}
    for name, original in (former | alignment.originals).items():
        if is_blank(original):
            continue
        key = Key(version.resource, version.record, name)
        text = by_key.get(name)
        if text is None:
            if in_file is not None:
                yield TextPlace(key, original, is_spare=True, in_file=in_file)
            continue
        place = TextPlace(key, original, in_file=in_file)
        if text.state == "translated":
            place = place._replace(current=text.value, is_persons=not text.engine)
        # A draft of another original may be hidden from this user.
        if text.draft and not text.draft.engine and not is_stale(text.draft.entry, original):
            place = place._replace(draft=text.draft.value)
        yield place


class Groups:
    """Groups units and places by a key, of which only the hash is in memory. All units must be added first."""

    def __init__(self) -> None:
        self._batches: dict[int, int] = {}
        self._units = Spool[tuple[Hashable, UnitIn]]()
        self._places = Spool[tuple[Hashable, TextPlace]]()

    def __bool__(self) -> bool:
        return bool(self._batches)

    def add_unit(self, group_key: Hashable, entry: UnitIn) -> None:
        batch = self._batches.setdefault(hash(group_key), len(self._batches) // _ORIGINALS_IN_BATCH)
        self._units.append((group_key, entry), batch)

    def add_place(self, group_key: Hashable, place: TextPlace) -> None:
        """It is left out if no unit has its key."""
        if (batch := self._batches.get(hash(group_key))) is not None:
            self._places.append((group_key, place), batch)

    def __iter__(self) -> Iterator[tuple[list[UnitIn], list[TextPlace]]]:
        for batch, entries in enumerate(self._units.groups()):
            groups: dict[Hashable, tuple[list[UnitIn], list[TextPlace]]] = {}
            for group_key, entry in entries:
                groups.setdefault(group_key, ([], []))[0].append(entry)
            for group_key, place in self._places.group(batch):
                if group_key in groups:
                    groups[group_key][1].append(place)
            yield from groups.values()
