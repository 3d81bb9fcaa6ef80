"""What the processes of one site agree on through the store: the work that waits, who does it, and what it has cost.

These are short-lived rows among the tokens. Their names are no digests, so no client's token can reach them.
"""

import json
import secrets
import time
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import tokens
from gateway.texts.edits import is_storable

_T = tokens.c
_KEPT_SECONDS = 2 * 86400
_MOST_RECORDS = 200


class Job(NamedTuple):
    """A record, or a whole resource, that is to be read again."""

    resource: str
    record: str | None
    due: float = 0
    failures: int = 0
    stamp: str = ""
    """Differs each time that it is asked for."""


def ask(connection: sa.Connection, site: str, resource: str, ids: Collection[str] | None = None) -> None:
    """None stands for the whole resource, and so do many ids."""
    records = [None] if ids is None or len(ids) > _MOST_RECORDS else filter(is_storable, ids)
    for record in records:
        _put(connection, ["chore", site, resource, record], [0, 0, secrets.token_hex(8)], _KEPT_SECONDS)


def waiting(connection: sa.Connection, site: str) -> list[Job]:
    prefix = json.dumps(["chore", site])[:-1] + ","
    where = (_T.digest.startswith(prefix, autoescape=True), _T.expires_at > time.time())
    rows = connection.execute(sa.select(_T.digest, _T.value).where(*where))
    return [Job(*json.loads(name)[2:], *json.loads(value)) for name, value in rows if name.startswith(prefix)]


def settle(connection: sa.Connection, site: str, jobs: Iterable[Job], *, done: bool) -> None:
    """Removes them, or else stores their new times. One that has been asked for again meanwhile stays as it is."""
    for job in jobs:
        name = ["chore", site, job.resource, job.record]
        if (known := _get(connection, name)) is None or known[2] == job.stamp:
            _put(connection, name, None if done else job[2:], _KEPT_SECONDS)
    connection.execute(tokens.delete().where(_T.expires_at < time.time()))


def hold_lease(connection: sa.Connection, site: str, holder: str, seconds: float, language: str = "") -> bool:
    """Whether `holder` is now the one to do the site's jobs, or to fill `language`. 0 seconds give the lease up."""
    if _get(connection, ["lease", site, language]) not in (None, holder):
        return False
    _put(connection, ["lease", site, language], holder if seconds else None, seconds)
    return True


def spent(connection: sa.Connection, site: str, day: int) -> int:
    return int(_get(connection, ["spent", site, day]) or 0)


def spend(connection: sa.Connection, site: str, day: int, characters: int) -> None:
    _put(connection, ["spent", site, day], max(0, spent(connection, site, day) + characters), _KEPT_SECONDS)


def _get(connection: sa.Connection, name: list[Any]) -> Any:
    value = connection.scalar(sa.select(_T.value).where(_T.digest == _spelled(name), _T.expires_at > time.time()))
    return None if value is None else json.loads(value)


def _put(connection: sa.Connection, name: list[Any], value: Any, seconds: float) -> None:
    """None removes."""
    connection.execute(tokens.delete().where(_T.digest == _spelled(name)))
    if value is not None:
        row = {"digest": _spelled(name), "value": json.dumps(value), "expires_at": time.time() + seconds}
        connection.execute(tokens.insert(), row)


def _spelled(name: list[Any]) -> str:
    return json.dumps(name, ensure_ascii=False)
