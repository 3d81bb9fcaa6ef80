"""Changes to the store. Whatever one replaces or removes goes to the history."""

import json
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from hashlib import sha256
from itertools import islice
from typing import Any

import sqlalchemy as sa

from gateway.model import cache_tags
from gateway.model.parsed import field_key
from gateway.model.site import Site
from gateway.store import reading
from gateway.store.catalog import partitions
from gateway.store.preparing import FORGET
from gateway.store.schema import changes, counter, history, journal, tokens, versions
from gateway.texts.edits import (
    SPLIT,
    Address,
    Edit,
    Former,
    Result,
    Stored,
    as_texts,
    batches,
    continues,
    packed,
    plan,
    rewritten_versions,
)
from gateway.texts.segmentation import split_stored
from gateway.wire import jsontext

TYPING = "typing"
"""The way of a draft that the admin page has saved by itself."""
_TYPING_SECONDS = 600
_BATCH = 2000
_CHANGES_KEPT = 2000
_MOST_VERSIONS_NAMED = 200
_KEY = ("site", "resource", "language", "record", "mode")
_DELETE = versions.delete().where(*(versions.c[name] == sa.bindparam(name) for name in _KEY))


class Change:
    """One transaction. It holds the store's write lock from its first statement on."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self._time = time.time()
        connection.execute(counter.update().values(change=counter.c.change + 1))
        self.number = int(connection.scalar(sa.select(counter.c.change)) or 0)
        self.tags: set[str] = set()
        """What the change invalidates."""
        self._passed_on: set[str] = set()
        self._journal: dict[str, dict[str, Any]] = {}
        self._touched: dict[str, dict[str, dict[str, list[str]]]] = {}
        """Ids by site, resource and language."""

    @property
    def is_in_journal(self) -> bool:
        """Whether it has changed a text so far."""
        return bool(self._journal)

    def stored(self, site: str, resource: str, record: str) -> list[Stored]:
        return reading.of_record(self.connection, site, resource, record)

    def write(
        self,
        site: Site,
        edits: Sequence[Edit],
        author: str,
        way: str = "api",
        progress: Callable[[int], None] | None = None,
    ) -> Counter[Result]:
        """`apply`, for edits that were made in view of `split_stored`."""
        for batch in batches(
            [edit for edit in edits if site.resources[edit.address.resource].fields.formatted], _BATCH
        ):
            resource = site.resources[batch[0].address.resource]
            language = batch[0].address.language
            ids = list(dict.fromkeys(edit.address.record for edit in batch))
            current = reading.of_records(self.connection, site.name, resource.name, [language], ids)
            split = split_stored(resource.fields, current)
            kept = {text.address for text in split}
            wholes = [(text, SPLIT) for text in current if text.address not in kept]
            rows: dict[Address, list[Stored]] = {text.address.version: [] for text, _ in wholes}
            for text in split:
                rows.get(text.address.version, []).append(text)
            self._note(site.name, resource.name, self._rewrite(site.name, current, wholes, rows))
        return self.apply(site.name, edits, author, way, progress)

    def apply(
        self,
        site: str,
        edits: Sequence[Edit],
        author: str,
        way: str = "api",
        progress: Callable[[int], None] | None = None,
    ) -> Counter[Result]:
        """No two edits may have the same address. `way` is for the journal, such as `api` or `import`."""
        results: Counter[Result] = Counter()
        changed: dict[str, set[str]] = {}
        texts = 0
        for batch in batches(edits, _BATCH):
            resource = batch[0].address.resource
            language = batch[0].address.language
            ids = list(dict.fromkeys(edit.address.record for edit in batch))
            current = reading.of_records(self.connection, site, resource, [language], ids)
            effects = plan(batch, {stored.address: stored for stored in current})
            rows = rewritten_versions(current, effects, self._stamp(author))
            changed.setdefault(resource, set()).update(self._rewrite(site, current, effects.removed, rows))
            results.update(effects.results)
            done = (edit.address for edit, result in zip(batch, effects.results, strict=True) if result != "unchanged")
            texts += len(as_texts(list(done)))
            if progress:
                progress(len(batch))
        for resource, records in changed.items():
            self._note(site, resource, records)
        self.enter(site, author, way, texts)
        return results

    def go_on_typing(self, site: str, edit: Edit, author: str) -> bool:
        """Amends a draft that its author is still typing, so that the history does not get every few words.

        False, with nothing done, for any other edit, and for one that loses much of the draft.
        """
        address = edit.address
        current = reading.of_records(self.connection, site, address.resource, [address.language], [address.record])
        draft = next((text for text in current if text.address == address), None)
        if not (draft and draft.author == author and continues(draft, edit)):
            return False
        is_recent = (journal.c.change == draft.change, journal.c.made_at > self._time - _TYPING_SECONDS)
        if self.connection.scalar(sa.select(journal.c.way).where(*is_recent, journal.c.site == site)) != TYPING:
            return False
        amended = draft._replace(value=edit.value, written_at=self._time)
        row = [amended if text is draft else text for text in current if text.address.version == address.version]
        self._note(site, address.resource, self._rewrite(site, current, [], {address.version: row}))
        return True

    def retire(self, site: str, resource: str, record: str, author: str) -> None:
        if current := self.stored(site, resource, record):
            emptied: dict[Address, list[Stored]] = {stored.address.version: [] for stored in current}
            self._note(site, resource, self._rewrite(site, current, [(s, "retired") for s in current], emptied))
            self.enter(site, author, "delete", len(as_texts([text.address for text in current])))

    def restore(
        self, site: str, resource: str, record: str, code: str | None, change: int | None, author: str
    ) -> list[Former]:
        """Bring back what one change removed: by default the last one, for each language."""
        newest: dict[str, int] = {}
        chosen = [
            former
            for former in reading.former(self.connection, site, resource, record)
            if code in (None, former.was.address.language)
            and former.reason != SPLIT
            and former.change == newest.setdefault(former.was.address.language, change or former.change)
        ]
        back = {former.was.address for former in chosen}
        wholes = {_whole_of(address) for address in back}
        # A field has segments or a whole translation, so what comes back displaces the other kind.
        displaced = [
            Edit(text.address, None)
            for text in self.stored(site, resource, record)
            if text.address not in back and (text.address in wholes or _whole_of(text.address) in back)
        ]
        self.apply(site, [*displaced, *(former.was.again() for former in chosen)], author, "restore")
        return chosen

    def put_back(self, site: str, current: list[Stored], back: Mapping[Address, Stored | None]) -> None:
        """Earlier texts return as they were, and None removes. `current` must hold all texts of their versions."""
        removed = [
            (text, "overwritten" if back[text.address] else "deleted") for text in current if text.address in back
        ]
        rows: dict[Address, list[Stored]] = {address.version: [] for address in back}
        returning = {address: text and text._replace(change=self.number) for address, text in back.items()}
        for address, text in ({text.address: text for text in current} | returning).items():
            if text and address.version in rows:
                rows[address.version].append(text)
        if rows:
            self._note(site, next(iter(rows)).resource, self._rewrite(site, current, removed, rows))

    def follow(self, last_change: int) -> None:
        """For rows that were put in from a dump: later changes get later numbers, and all that is cached goes."""
        self.number = max(self.number, last_change + 1)
        self.connection.execute(counter.update().values(change=self.number))
        self.tags.add(cache_tags.EVERYTHING)
        partitions.forget_counts(self.connection)

    def enter(self, site: str, author: str, way: str, texts: int) -> None:
        """Into the journal."""
        if texts:
            row = {"change": self.number, "site": site, "author": author, "way": way, "made_at": self._time, "texts": 0}
            self._journal.setdefault(site, row)["texts"] += texts

    def put_token(self, token: str, value: Any, seconds: float) -> None:
        self.connection.execute(tokens.delete().where(tokens.c.expires_at < self._time))
        row = {"digest": _digest(token), "value": _json(value), "expires_at": self._time + seconds}
        self.connection.execute(tokens.insert(), row)

    def take_token(self, token: str) -> Any:
        value = token_value(self.connection, token)
        self.connection.execute(tokens.delete().where(tokens.c.digest == _digest(token)))
        return value

    def announce(self, more: Collection[str]) -> None:
        self._passed_on.update(more)

    def finish(self, origin: str) -> None:
        for site, entry in self._journal.items():
            touched = self._touched.get(site, {}).items()
            records = {name: {code: list(dict.fromkeys(ids)) for code, ids in own.items()} for name, own in touched}
            self.connection.execute(journal.insert(), {**entry, "records": json.dumps(records)})
        row = {"change": self.number, "origin": origin, "tags": json.dumps([*self.tags, *self._passed_on])}
        self.connection.execute(changes.insert(), {**row, "records": self._written_versions()})
        self.connection.execute(changes.delete().where(changes.c.change <= self.number - _CHANGES_KEPT))

    def _written_versions(self) -> str | None:
        written = (
            (site, resource, code, record)
            for site, resources in self._touched.items()
            for resource, languages in resources.items()
            for code, ids in languages.items()
            for record in ids
        )
        named = list(islice(written, _MOST_VERSIONS_NAMED + 1))
        return None if len(named) > _MOST_VERSIONS_NAMED or cache_tags.EVERYTHING in self.tags else json.dumps(named)

    def _stamp(self, author: str) -> Callable[[Edit], Stored]:
        return lambda e: Stored(
            e.address, e.value, e.original, author, self._time, self.number, e.engine, e.rewritten, e.lookalikes
        )

    def _note(self, site: str, resource: str, records: Collection[str]) -> None:
        if records:
            partitions.mark(self.connection, site, resource, records)
            self.tags |= cache_tags.of_translations(site, resource, records)

    def _rewrite(
        self, site: str, current: list[Stored], removed: list[tuple[Stored, str]], rows: Mapping[Address, list[Stored]]
    ) -> set[str]:
        """Put `rows` in place of these versions, and what is removed into the history. Returns the records' ids."""
        gone: dict[tuple[Address, str], list[Stored]] = {}
        for stored, reason in removed:
            gone.setdefault((stored.address.version, reason), []).append(stored)
        replaced = {stored.address.version for stored in current}.intersection(rows)
        stamp = {"change": self.number, "removed_at": self._time}
        former = [{**_key(site, v), **packed(fields), **stamp, "reason": why} for (v, why), fields in gone.items()]
        new = [{**_key(site, v), **packed(fields), "change": self.number} for v, fields in rows.items() if fields]
        old = [_key(site, version) for version in replaced]
        for statement, values in ((history.insert(), former), (_DELETE, old), (FORGET, old), (versions.insert(), new)):
            if values:
                self.connection.execute(statement, values)
        for version in rows:
            by_code = self._touched.setdefault(site, {}).setdefault(version.resource, {})
            by_code.setdefault(version.language, []).append(version.record)
        return {version.record for version in rows}


def token_value(connection: sa.Connection, token: str) -> Any:
    valid = (tokens.c.digest == _digest(token), tokens.c.expires_at > time.time())
    value = connection.scalar(sa.select(tokens.c.value).where(*valid))
    return None if value is None else jsontext.decode(value.encode())


def _whole_of(address: Address) -> Address:
    return address._replace(field=field_key(address.field))


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _json(value: Any) -> str:
    return jsontext.encode(value).decode()


def _key(site: str, version: Address) -> dict[str, str]:
    return dict(zip(_KEY, (site, version.resource, version.language, version.record, version.mode), strict=True))
