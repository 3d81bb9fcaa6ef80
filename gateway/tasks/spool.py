"""Collections that keep their items in a temporary file, so that a tool's memory does not grow with the texts.

An item comes back as a copy. The file has no name, and only this process has written what is unpickled from it.
"""

import pickle
import weakref
from array import array
from collections.abc import Hashable, Iterable, Iterator, MutableMapping
from tempfile import SpooledTemporaryFile
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_BYTES_IN_MEMORY = 4_000_000
_SIZE_BYTES = 8
_RUN = 100
"""Items that are pickled together share their classes and equal names, which more than halves the time."""


class _Pickles:
    def __init__(self) -> None:
        # The store's thread may still read it after its caller has left, so it closes with its last user.
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._end = 0

    def put(self, value: object) -> int:
        """Returns its position."""
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        position = self._end
        self._file.seek(position)
        self._end += self._file.write(len(data).to_bytes(_SIZE_BYTES) + data)
        return position

    def get(self, position: int) -> Any:
        self._file.seek(position)
        size = int.from_bytes(self._file.read(_SIZE_BYTES))
        return pickle.loads(self._file.read(size))


class Spool(Generic[T]):
    """Items in groups. The groups, and the items of each, keep the order in which they came."""

    def __init__(self) -> None:
        self._pickles = _Pickles()
        self._positions: dict[Hashable, array[int]] = {}
        self._run: list[T] = []
        self._run_group: Hashable = None
        self._count = 0

    def append(self, item: T, group: Hashable = None) -> None:
        if group != self._run_group or len(self._run) >= _RUN:
            self._end_run()
        self._run_group = group
        self._run.append(item)
        self._count += 1

    def extend(self, items: Iterable[T], group: Hashable = None) -> None:
        for item in items:
            self.append(item, group)

    def group(self, group: Hashable) -> Iterator[T]:
        self._end_run()
        for position in self._positions.get(group, ()):
            yield from self._pickles.get(position)

    def groups(self) -> Iterator[Iterator[T]]:
        self._end_run()
        return map(self.group, self._positions)

    def __iter__(self) -> Iterator[T]:
        for group in self.groups():
            yield from group

    def __len__(self) -> int:
        return self._count

    def _end_run(self) -> None:
        if self._run:
            self._positions.setdefault(self._run_group, array("q")).append(self._pickles.put(self._run))
            self._run = []


class SpooledDict(MutableMapping[str, T]):
    """Only its keys are in memory."""

    def __init__(self) -> None:
        self._pickles = _Pickles()
        self._positions: dict[str, int] = {}

    def __getitem__(self, key: str) -> T:
        value: T = self._pickles.get(self._positions[key])
        return value

    def __setitem__(self, key: str, value: T) -> None:
        self._positions[key] = self._pickles.put(value)

    def __delitem__(self, key: str) -> None:
        del self._positions[key]

    def __contains__(self, key: object) -> bool:
        return key in self._positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)
