"""Decides what taking back one change comes to, for one record in one language."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from gateway.model.parsed import field_key
from gateway.texts.edits import DRAFT, PUBLISHED, SPLIT, Address, Former, Stored


class Reversal(NamedTuple):
    back: dict[Address, Stored | None]
    """What each address is to hold again."""
    left: set[Address]
    """Those that have changed again since."""


def reversal(number: int, current: Iterable[Stored], formers: Iterable[Former]) -> Reversal:
    """`formers` must include all that was removed by that change or a later one."""
    now = {text.address: text for text in current}
    formers = [former for former in formers if former.reason != SPLIT]
    before = {former.was.address: former.was for former in formers if former.change == number}
    after = {text.address: text for text in (*(f.was for f in formers), *now.values()) if text.change == number}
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
