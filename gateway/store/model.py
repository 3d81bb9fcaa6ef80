"""What the store holds and how it is changed, apart from any database."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from gateway.errors import InputError, Problem, excerpt
from gateway.overlay.merge import same_text

PUBLISHED, DRAFT = "published", "draft"
VERSION = ""
"""A field key of its own. It records that a version exists, even one with no text."""
UNKNOWN: Any = object()
"""Stands for an original that is not known, which differs from one that is null."""
_LONGEST_KEY = 1000

Result = Literal["new", "changed", "unchanged", "deleted"]


class StoreTooNew(InputError):
    pass


class Address(NamedTuple):
    resource: str
    language: str
    record: str
    field: str
    mode: str = PUBLISHED


class Stored(NamedTuple):
    address: Address
    value: Any
    original: Any
    author: str
    written_at: float


class Edit(NamedTuple):
    address: Address
    value: Any
    """None deletes."""
    original: Any = UNKNOWN
    confirms: bool = True
    """Whether a value that is already stored now counts as made from this original."""


class Former(NamedTuple):
    change: int
    reason: str
    removed_at: float
    was: Stored


@dataclass
class Plan:
    """What a batch of edits comes to."""

    results: list[Result] = field(default_factory=list)
    removed: list[tuple[Stored, str]] = field(default_factory=list)
    added: list[Edit] = field(default_factory=list)


def is_storable(text: str) -> bool:
    """PostgreSQL takes no NUL in text, and no long keys in an index."""
    if text.isascii():
        return len(text) <= _LONGEST_KEY and "\0" not in text
    return (
        "\0" not in text
        and len(text.encode(errors="replace")) <= _LONGEST_KEY
        and text.encode(errors="replace").decode() == text
    )


def plan(edits: Sequence[Edit], stored: Mapping[Address, Stored]) -> Plan:
    result = Plan()
    edited = {edit.address for edit in edits}
    for edit in edits:
        address, current = edit.address, stored.get(edit.address)
        if not (is_storable(address.record) and is_storable(address.field)):
            raise Problem(
                400, f"{excerpt(address.record + '/' + address.field)!r} is too long or holds a NUL character."
            )
        if edit.value is None:
            result.results.append("deleted" if current else "unchanged")
            result.removed += [(current, "deleted")] if current else []
            continue
        live = stored.get(address._replace(mode=PUBLISHED)) if stored and address.mode == DRAFT else None
        if _repeats(edit, current) or (live and current is None and same_text(live.value, edit.value)):
            result.results.append("unchanged")
            continue
        result.results.append("changed" if current else "new")
        result.added.append(edit)
        result.removed += [(current, "overwritten")] if current else []
        if stored and (draft := stored.get(address._replace(mode=DRAFT))) and draft.address not in edited:
            result.removed.append((draft, "superseded"))
    return result


def _repeats(edit: Edit, current: Stored | None) -> bool:
    if current is None or type(current.value) is not type(edit.value):
        return False
    if not edit.confirms:
        return same_text(current.value, edit.value)
    same_original = edit.original is UNKNOWN or same_text(current.original, edit.original)
    return bool(current.value == edit.value) and same_original


def batches(edits: Sequence[Edit], size: int) -> Iterator[list[Edit]]:
    """Each batch has one resource and language, and all the edits of its records."""
    batch: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: edit.address):
        last = batch[-1].address if batch else edit.address
        if last[:2] != edit.address[:2] or (len(batch) >= size and last.record != edit.address.record):
            yield batch
            batch = []
        batch.append(edit)
    if batch:
        yield batch
