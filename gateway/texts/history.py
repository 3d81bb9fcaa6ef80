"""Decides what comes back from the history, in an undo and in a restore."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.texts.edits import DRAFT, PUBLISHED, SPLIT, Address, Edit, Former, Stored, by_record


class Reversal(NamedTuple):
    back: dict[Address, Stored | None]
    """What each address is to hold again."""
    left: set[Address]
    """Those that have changed again since."""


class Sides(NamedTuple):
    """The texts that a change has taken out of a record, and those that it has put in."""

    before: dict[Address, Stored]
    after: dict[Address, Stored]


def last_removed(formers: Sequence[Former], code: str | None, change: int | None) -> list[Former]:
    """What a change has removed: by default the last one, for each language. `formers` are the newest first."""
    newest: dict[str, int] = {}
    chosen = []
    for former in formers:
        language = former.was.address.language
        is_wanted = code in (None, language) and former.reason != SPLIT
        if is_wanted and former.change == newest.setdefault(language, change or former.change):
            chosen.append(former)
    return chosen


def restoration(current: Iterable[Stored], chosen: Sequence[Former]) -> list[Edit]:
    """A field has segments or a whole translation, so what comes back displaces the other kind."""
    back = {former.was.address for former in chosen}
    wholes = {_whole_of(address) for address in back}
    others = (text.address for text in current if text.address not in back)
    displaced = [Edit(address, None) for address in others if address in wholes or _whole_of(address) in back]
    return [*displaced, *(former.was.again() for former in chosen)]


def reversals(changes: Set[int], current: Iterable[Stored], formers: Iterable[Former]) -> Iterator[Reversal]:
    """What taking back a change, or those of a run, comes to, for each record in one language.

    `formers` must include all that was removed by the first of them or a later one.
    """
    stored = by_record(current)
    removed: dict[str, list[Former]] = {record: [] for record in stored}
    for former in formers:
        removed.setdefault(former.was.address.record, []).append(former)
    return (_reversal(changes, stored.get(record, ()), own) for record, own in removed.items())


def sides_of(changes: Set[int], current: Iterable[Stored], formers: Iterable[Former]) -> Sides:
    """For one record. `formers` are as in `reversals`."""
    formers = sorted((former for former in formers if former.reason != SPLIT), key=lambda former: former.change)
    before = {f.was.address: f.was for f in formers if f.change in changes and f.was.change not in changes}
    after = {text.address: text for text in (*(f.was for f in formers), *current) if text.change in changes}
    return Sides(before, after)


def _reversal(changes: Set[int], current: Iterable[Stored], formers: Iterable[Former]) -> Reversal:
    now = {text.address: text for text in current}
    before, after = sides_of(changes, now.values(), formers)
    waiting = [address for address in (*after, *before) if not _is_same(now.get(address), before.get(address))]
    left = {address for address in waiting if not _is_same(now.get(address), after.get(address))}
    # The draft that a text was published from would be outdated beside a later translation.
    left |= {a for a in waiting if a.mode == DRAFT and a._replace(mode=PUBLISHED) in left}
    mixed = _mixed_fields({**now, **{address: before.get(address) for address in waiting if address not in left}})
    left |= {address for address in waiting if _whole_of(address) in mixed}
    return Reversal({address: before.get(address) for address in waiting if address not in left}, left)


def _is_same(one: Stored | None, other: Stored | None) -> bool:
    if one is None or other is None:
        return one is other
    return (one.value, one.original, one.engine) == (other.value, other.original, other.engine)


def _mixed_fields(texts: Mapping[Address, Stored | None]) -> set[Address]:
    """Those that would be published both whole and by segment."""
    held = {address for address, text in texts.items() if text and address.mode == PUBLISHED}
    return {whole for address in held if (whole := _whole_of(address)) != address and whole in held}


def _whole_of(address: Address) -> Address:
    return address._replace(field=field_key(address.field))
