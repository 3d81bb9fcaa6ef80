"""The edits that a file makes in one resource, by the addresses that it gives them."""

from collections.abc import Iterator
from typing import NamedTuple

from gateway.files.units import Key, Reading, Unit
from gateway.tasks.spool import Spool
from gateway.texts.edits import Address, Edit
from gateway.wire.errors import InputError

_RECORDS_IN_BATCH = 500


class FileEdit(NamedTuple):
    edit: Edit
    unit: Unit
    number: int
    """Its place among the file's edits."""


class FileEdits:
    """They are held in batches. Each is of one language, and has all edits of its records."""

    def __init__(self, reading: Reading) -> None:
        self.are_copies = True
        """Whether each only repeats its original."""
        self.has_originals = False
        """Whether the file gives the original of any."""
        self._reading = reading
        self._edits = Spool[FileEdit]()
        self._batches: dict[str, dict[str, int]] = {}
        """Their numbers, by language and record."""

    def add(self, edit: Edit, unit: Unit) -> None:
        address = edit.address
        numbers = self._batches.setdefault(address.language, {})
        number = numbers.setdefault(address.record, len(numbers) // _RECORDS_IN_BATCH)
        self._edits.append(FileEdit(edit, unit, len(self._edits)), (address.language, number))
        self.are_copies &= edit.value == edit.original
        self.has_originals |= bool(unit.source)

    def __len__(self) -> int:
        return len(self._edits)

    def addresses(self) -> Iterator[Address]:
        return (found.edit.address for found in self._edits)

    def batches(self) -> Iterator[dict[Address, FileEdit]]:
        """Of several edits with one address, the first counts. Raises an InputError if their values differ."""
        for code, numbers in self._batches.items():
            for number in dict.fromkeys(numbers.values()):
                batch, clash = _by_address(self._edits.group((code, number)))
                if clash:
                    self.must_agree()
                yield batch

    def must_agree(self) -> None:
        """Raises an InputError for the file's first edit that contradicts an earlier one."""
        clashes = [clash for _, clash in map(_by_address, self._edits.groups()) if clash]
        if clashes:
            later, earlier = min(clashes, key=lambda clash: clash[0].number)
            raise conflict(self._reading, later.unit, str(key_of(later.edit.address)), earlier.unit)


def _by_address(edits: Iterator[FileEdit]) -> tuple[dict[Address, FileEdit], tuple[FileEdit, FileEdit] | None]:
    """It ends at an edit that contradicts an earlier one, and then returns those two as well."""
    batch: dict[Address, FileEdit] = {}
    for found in edits:
        earlier = batch.setdefault(found.edit.address, found)
        if earlier.edit.value != found.edit.value:
            return batch, (found, earlier)
    return batch, None


def key_of(address: Address) -> Key:
    return Key(address.resource, address.record, address.field)


def conflict(reading: Reading, unit: Unit, what: str, other: Unit) -> InputError:
    sheet = f" of {other.sheet}" if other.sheet else ""
    where = f"on line {other.line}{sheet}" if other.line else "further up"
    return InputError(f"{reading.place(unit.line, unit.sheet)}: {what} has another translation {where}; keep one")
