"""What the store holds and how it is changed, apart from any database."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from gateway.overlay.merge import same_text
from gateway.wire import jsontext
from gateway.wire.errors import InputError, Problem, excerpt

PUBLISHED, DRAFT = "published", "draft"
VERSION = ""
"""A field key of its own. It records that a version exists, even one with no text."""
UNKNOWN: Any = object()
"""Stands for an original that is not known, which differs from one that is null."""
_LONGEST_KEY = 1000
_UNSTORABLE = re.compile("[\x00-\x1f\ud800-\udfff]")

Result = Literal["new", "changed", "unchanged", "deleted"]


class StoreTooNew(InputError):
    pass


class Address(NamedTuple):
    resource: str
    language: str
    record: str
    field: str
    mode: str = PUBLISHED

    @property
    def version(self) -> "Address":
        """The address of the row that holds the field."""
        return Address(self.resource, self.language, self.record, "", self.mode)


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
class Effects:
    """What a batch of edits comes to."""

    results: list[Result] = field(default_factory=list)
    removed: list[tuple[Stored, str]] = field(default_factory=list)
    added: list[Edit] = field(default_factory=list)


def packed(fields: Collection[Stored]) -> dict[str, str]:
    """The columns `texts` and `details`."""
    texts = {s.address.field: s.value for s in fields}
    details = {
        s.address.field: [s.author, s.written_at, s.original][: 2 if s.original is UNKNOWN else 3] for s in fields
    }
    return {"texts": jsontext.encode(texts).decode(), "details": jsontext.encode(details).decode()}


def unpacked(version: Address, texts: str, details: str) -> Iterator[Stored]:
    values, facts = jsontext.decode(f"[{texts},{details}]".encode())
    for name, value in values.items():
        author, written_at, *original = facts[name]
        yield Stored(
            version._replace(field=name), value, original[0] if original else UNKNOWN, author, float(written_at)
        )


def is_storable(record_id: str) -> bool:
    """PostgreSQL takes no NUL and no long key, and reads join ids with line breaks."""
    return not _UNSTORABLE.search(record_id) and len(record_id.encode()) <= _LONGEST_KEY


def plan(edits: Sequence[Edit], stored: Mapping[Address, Stored]) -> Effects:
    result = Effects()
    edited = {edit.address for edit in edits}
    for edit in edits:
        address, current = edit.address, stored.get(edit.address)
        if not is_storable(address.record):
            raise Problem(400, f"The id {excerpt(address.record)!r} is too long or holds a control character.")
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
