"""A file's units for one resource."""

import asyncio
from collections.abc import Iterator
from typing import NamedTuple

from gateway.files.units import Unit, looks_structured
from gateway.tasks.spool import Spool

_UNITS_AT_ONCE = 1000


class UnitIn(NamedTuple):
    unit: Unit
    code: str
    """Of its language."""


class ResourceUnits:
    def __init__(self) -> None:
        self.key_ids: set[str] = set()
        """The ids in their keys."""
        self.has_translations = False
        self.need_originals = False
        """Whether a translation cannot be imported without the upstream."""
        self._other_ids: set[str] = set()
        self._entries = Spool[UnitIn]()

    def add(self, unit: Unit, code: str) -> None:
        self._entries.append(UnitIn(unit, code))
        if unit.key:
            self.key_ids.add(unit.key.id)
        elif unit.record:
            self._other_ids.add(unit.record.id)
        if not unit.is_empty:
            self.has_translations = True
            self.need_originals |= not _says_enough(unit)

    def ids(self) -> set[str]:
        """All that they name."""
        return self.key_ids | self._other_ids if self._other_ids else self.key_ids

    def __iter__(self) -> Iterator[UnitIn]:
        return iter(self._entries)


def _says_enough(unit: Unit) -> bool:
    return unit.key is not None and unit.source is not None and not (unit.inline or looks_structured(unit.source))


async def pause(number: int) -> None:
    """Lets a gateway answer other requests during an upload."""
    if number % _UNITS_AT_ONCE == 0:
        await asyncio.sleep(0)
