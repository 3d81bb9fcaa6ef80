"""Changes to the store. Whatever one replaces or removes goes to the history."""

import json
import time
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from hashlib import sha256
from typing import Any

import sqlalchemy as sa

from gateway.model import cache_tags
from gateway.store import reading
from gateway.store.edits import Address, Edit, Former, Result, Stored, batches, packed, plan
from gateway.store.schema import changes, counter, history, tokens, translations
from gateway.wire import jsontext

_BATCH = 2000
_CHANGES_KEPT = 2000
_KEY = ("site", "resource", "language", "record", "mode")
_DELETE = translations.delete().where(*(translations.c[name] == sa.bindparam(name) for name in _KEY))


class Change:
    """One transaction. It holds the store's write lock from its first statement on."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._time = time.time()
        connection.execute(counter.update().values(change=counter.c.change + 1))
        self.number = int(connection.scalar(sa.select(counter.c.change)) or 0)
        self.tags: set[str] = set()
        """What the change invalidates."""
        self._passed_on: set[str] = set()

    def stored(self, site: str, resource: str, record: str) -> list[Stored]:
        return reading.of_record(self._connection, site, resource, record)

    def apply(
        self, site: str, edits: Sequence[Edit], author: str, progress: Callable[[int], None] | None = None
    ) -> Counter[Result]:
        """No two edits may have the same address."""
        results: Counter[Result] = Counter()
        changed: dict[str, set[str]] = {}
        for batch in batches(edits, _BATCH):
            resource, language = batch[0].address[:2]
            ids = list(dict.fromkeys(edit.address.record for edit in batch))
            current = reading.of_records(self._connection, site, resource, [language], ids)
            planned = plan(batch, {stored.address: stored for stored in current})
            added = [Stored(e.address, e.value, e.original, author, self._time) for e in planned.added]
            changed.setdefault(resource, set()).update(self._rewrite(site, current, planned.removed, added))
            results.update(planned.results)
            if progress:
                progress(len(batch))
        for resource, records in changed.items():
            self.tags |= cache_tags.of_translations(site, resource, records) if records else set()
        return results

    def retire(self, site: str, resource: str, record: str) -> None:
        current = self.stored(site, resource, record)
        self._rewrite(site, current, [(stored, "retired") for stored in current], [])
        self.tags |= cache_tags.of_translations(site, resource, [record])

    def restore(
        self, site: str, resource: str, record: str, code: str | None, change: int | None, author: str
    ) -> list[Former]:
        """Bring back what one change removed: by default the last one, for each language."""
        newest: dict[str, int] = {}
        chosen = [
            former
            for former in reading.former(self._connection, site, resource, record)
            if code in (None, former.was.address.language)
            and former.change == newest.setdefault(former.was.address.language, change or former.change)
        ]
        self.apply(site, [Edit(f.was.address, f.was.value, f.was.original) for f in chosen], author)
        return chosen

    def put_token(self, token: str, value: Any, seconds: float) -> None:
        self._connection.execute(tokens.delete().where(tokens.c.expires_at < self._time))
        row = {"digest": _digest(token), "value": _json(value), "expires_at": self._time + seconds}
        self._connection.execute(tokens.insert(), row)

    def take_token(self, token: str) -> Any:
        value = token_value(self._connection, token)
        self._connection.execute(tokens.delete().where(tokens.c.digest == _digest(token)))
        return value

    def announce(self, more: Collection[str]) -> None:
        self._passed_on.update(more)

    def finish(self, origin: str) -> None:
        self._connection.execute(
            changes.insert(),
            {"change": self.number, "origin": origin, "tags": json.dumps([*self.tags, *self._passed_on])},
        )
        self._connection.execute(changes.delete().where(changes.c.change <= self.number - _CHANGES_KEPT))

    def _rewrite(
        self, site: str, current: list[Stored], removed: list[tuple[Stored, str]], added: list[Stored]
    ) -> set[str]:
        """Write the versions that change anew. Returns the ids of their records."""
        gone: dict[tuple[Address, str], list[Stored]] = {}
        for stored, reason in removed:
            gone.setdefault((stored.address.version, reason), []).append(stored)
        versions: dict[Address, list[Stored]] = {version: [] for version, _ in gone}
        for stored in added:
            versions.setdefault(stored.address.version, []).append(stored)
        replaced, addresses = set(), {stored.address for stored, _ in removed}
        for stored in current:
            if (version := stored.address.version) in versions:
                replaced.add(version)
                if stored.address not in addresses:
                    versions[version].append(stored)

        stamp = {"change": self.number, "removed_at": self._time}
        for statement, rows in (
            (
                history.insert(),
                [{**_key(site, v), **packed(fields), **stamp, "reason": why} for (v, why), fields in gone.items()],
            ),
            (_DELETE, [_key(site, version) for version in replaced]),
            (translations.insert(), [{**_key(site, v), **packed(fields)} for v, fields in versions.items() if fields]),
        ):
            if rows:
                self._connection.execute(statement, rows)
        return {version.record for version in versions}


def token_value(connection: sa.Connection, token: str) -> Any:
    valid = (tokens.c.digest == _digest(token), tokens.c.expires_at > time.time())
    value = connection.scalar(sa.select(tokens.c.value).where(*valid))
    return None if value is None else jsontext.decode(value.encode())


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _json(value: Any) -> str:
    return jsontext.encode(value).decode()


def _key(site: str, version: Address) -> dict[str, str]:
    return dict(zip(_KEY, (site, version.resource, version.language, version.record, version.mode), strict=True))
