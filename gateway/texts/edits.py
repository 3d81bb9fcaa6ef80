"""What the store holds and how it is changed, apart from any database."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from gateway.model.users import TOOLS, audience_by_name
from gateway.texts.entry import GUESSED, MEANT, UNKNOWN, Entry, Notes, as_array
from gateway.texts.staleness import same_text
from gateway.wire import jsontext
from gateway.wire.errors import InputError, Problem, excerpt

PUBLISHED = "published"
DRAFT = "draft"
VERSION = ""
"""A field key of its own. It records that a version exists, even one with no text."""
REUSE = "reuse"
"""Stands for the engine in the mark of a text that was copied from a person's translation elsewhere."""
SPLIT = "split"
"""The reason for which the history keeps a whole translation that is now stored as segments."""
_LONGEST_KEY = 1000
_MENDED_CHARACTERS = 20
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
    change: int = 0
    """The one that wrote it. 0 where the store has not kept that."""
    engine: str | None = None
    """Set while it is a machine's text that no person has confirmed."""
    rewritten: Any = UNKNOWN
    """What an editor has made of the original since, where the translation is to outlast that."""
    lookalikes: Sequence[str] = ()
    """Digests of the similar texts that stood beside the original."""
    audience: str = TOOLS
    """Who could read the original when it was translated. What they get now tells a rewrite from hidden text."""
    pairing: str = ""
    """See `Notes`."""

    @property
    def entry(self) -> Entry:
        return Entry(self.value, self.original, Notes(self.rewritten, tuple(self.lookalikes), self.pairing))

    def again(self) -> "Edit":
        """The edit that stores it as it is."""
        edit = Edit(self.address, self.value, self.original, engine=self.engine)
        return edit._replace(
            rewritten=self.rewritten, lookalikes=self.lookalikes, audience=self.audience, pairing=self.pairing
        )


class Edit(NamedTuple):
    address: Address
    value: Any
    """None deletes."""
    original: Any = UNKNOWN
    confirms: bool = True
    """Whether a value that is already stored now counts as made from this original."""
    order: Sequence[str] = ()
    """The keys of its version in the record's reading order, if that is known."""
    rewritten: Any = UNKNOWN
    """See `Stored`. Setting it on a stored value changes nothing else."""
    lookalikes: Sequence[str] = ()
    engine: str | None = None
    """See `Stored`. To publish a machine's text again without one is to confirm it."""
    audience: str | None = None
    """See `Stored`. None for a new text, which gets its writer's."""
    pairing: str = ""
    author: str | None = None
    """Set for a text that was made elsewhere. Any other is its writer's."""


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
    amended: list[Stored] = field(default_factory=list)
    """Stored values that stay, with something new noted of them."""


def packed(fields: Collection[Stored]) -> dict[str, str]:
    """The columns `texts` and `details`."""
    texts = {s.address.field: as_array(s.entry) for s in fields}
    details = {s.address.field: [s.author, s.written_at, s.change, s.engine, s.audience] for s in fields}
    return {"texts": jsontext.encode(texts).decode(), "details": jsontext.encode(details).decode()}


def unpacked(version: Address, texts: str, details: str) -> Iterator[Stored]:
    values, facts = jsontext.decode(f"[{texts},{details}]".encode())
    for name, known in values.items():
        original = known[1] if len(known) > 1 else UNKNOWN
        notes = known[2] if len(known) > 2 else {}
        author, written_at, change, engine, *rest = facts[name]
        audience = rest[0] if rest else audience_by_name(author)
        address = version._replace(field=name)
        yield Stored(address, known[0], original, author, float(written_at), change, engine, audience=audience, **notes)


def by_record(texts: Iterable[Stored]) -> dict[str, list[Stored]]:
    grouped: dict[str, list[Stored]] = {}
    for text in texts:
        grouped.setdefault(text.address.record, []).append(text)
    return grouped


def as_texts(addresses: Collection[Address]) -> set[Address]:
    """A text and its draft count once. The mark that a version exists counts only where it is all there is."""
    named = [address for address in addresses if address.field != VERSION] or addresses
    return {address if address.mode == PUBLISHED else address._replace(mode=PUBLISHED) for address in named}


def continues(draft: Stored, edit: Edit) -> bool:
    """Whether the edit keeps nearly all of a person's draft, and only adds to it or mends it."""
    if not (type(draft.value) is str and type(edit.value) is str and draft.original == edit.original):
        return False
    kept = Prefix.similarity(draft.value, edit.value) + Postfix.similarity(draft.value, edit.value)
    return draft.engine is None and len(draft.value) - kept <= min(_MENDED_CHARACTERS, len(draft.value) // 2)


def is_storable(record_id: str) -> bool:
    """PostgreSQL takes no NUL and no long key, and reads join ids with line breaks."""
    return not _UNSTORABLE.search(record_id) and len(record_id.encode()) <= _LONGEST_KEY


def plan(edits: Sequence[Edit], stored: Mapping[Address, Stored]) -> Effects:
    result = Effects()
    edited = {edit.address for edit in edits}
    for edit in edits:
        address = edit.address
        current = stored.get(edit.address)
        if not is_storable(address.record):
            raise Problem(400, f"The id {excerpt(address.record)!r} is too long or holds a control character.")
        if edit.value is None:
            result.results.append("deleted" if current else "unchanged")
            result.removed += [(current, "deleted")] if current else []
            continue
        if edit.rewritten is not UNKNOWN and _repeats(edit, current):
            result.results.append("unchanged")
            result.amended += [current._replace(rewritten=edit.rewritten)] if current else []
            continue
        is_persons_draft = address.mode == DRAFT and edit.engine is None
        live = stored.get(address._replace(mode=PUBLISHED)) if stored and is_persons_draft else None
        is_live = live and live.address not in edited and current is None and is_same(live.value, edit.value)
        if is_live or _repeats(edit, current):
            result.results.append("unchanged")
            continue
        result.results.append("changed" if current else "new")
        result.added.append(edit)
        result.removed += [(current, "overwritten")] if current else []
        if stored and (draft := stored.get(address._replace(mode=DRAFT))) and draft.address not in edited:
            result.removed.append((draft, "superseded"))
    return result


def rewritten_versions(
    current: Sequence[Stored], effects: Effects, stamp: Callable[[Edit], Stored]
) -> dict[Address, list[Stored]]:
    """All texts of each version that changes. A text that is overwritten keeps its place in the order."""
    changed: dict[Address, Stored | None] = {stored.address: None for stored, _ in effects.removed}
    changed |= {stored.address: stored for stored in (*effects.amended, *map(stamp, effects.added))}
    rows: dict[Address, list[Stored]] = {address.version: [] for address in changed}
    for address, stored in ({stored.address: stored for stored in current} | changed).items():
        if stored and (row := rows.get(address.version)) is not None:
            row.append(stored)
    for version, order in {edit.address.version: edit.order for edit in effects.added if edit.order}.items():
        rows[version] = _in_order(rows[version], order)
    return rows


def _in_order(row: list[Stored], order: Sequence[str]) -> list[Stored]:
    positions = {key: position for position, key in enumerate(order)}
    return sorted(row, key=lambda stored: positions.get(stored.address.field, len(order)))


def _repeats(edit: Edit, current: Stored | None) -> bool:
    if current is None or type(current.value) is not type(edit.value):
        return False
    if not edit.confirms:
        return is_same(current.value, edit.value)
    if current.pairing == GUESSED and edit.pairing == MEANT:
        return False
    same_original = edit.original is UNKNOWN or same_text(current.original, edit.original)
    if current.engine and edit.address.mode == DRAFT:
        # A machine's draft that comes back from a review as a draft is still the machine's.
        return is_same(current.value, edit.value) and same_original
    return bool(current.value == edit.value) and same_original and current.engine == edit.engine


def is_same(one: Any, other: Any) -> bool:
    """Two translations that differ only in a Japanese indent are not the same."""
    return same_text(one, other) and str(one).startswith("\u3000") == str(other).startswith("\u3000")


def batches(edits: Sequence[Edit], size: int) -> Iterator[list[Edit]]:
    """Each batch has one resource and language, and all the edits of its records, in their order."""
    batch: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: edit.address.version):
        last = batch[-1].address if batch else edit.address
        is_full = len(batch) >= size and last.record != edit.address.record
        if is_full or last.resource != edit.address.resource or last.language != edit.address.language:
            yield batch
            batch = []
        batch.append(edit)
    if batch:
        yield batch
