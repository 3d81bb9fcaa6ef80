"""What the processes of one site agree on through the store: the work that waits, who does it, and what it has cost."""

import secrets
import time
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.store.schema import jobs, leases, spending
from gateway.texts.edits import is_storable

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
        _put_job(connection, site, Job(resource, record, stamp=secrets.token_hex(8)))


def waiting(connection: sa.Connection, site: str) -> list[Job]:
    rows = connection.execute(sa.select(jobs).where(jobs.c.site == site, jobs.c.expires_at > time.time()))
    return [Job(row.resource, row.record or None, row.due, row.failures, row.stamp) for row in rows]


def settle(connection: sa.Connection, site: str, settled: Iterable[Job], *, done: bool) -> None:
    """Removes them, or else stores their new times. One that has been asked for again meanwhile stays as it is."""
    for job in settled:
        where = _where(jobs, _key_of(site, job))
        if connection.scalar(sa.select(jobs.c.stamp).where(where)) not in (None, job.stamp):
            continue
        if done:
            connection.execute(jobs.delete().where(where))
        else:
            _put_job(connection, site, job)
    connection.execute(jobs.delete().where(jobs.c.expires_at < time.time()))


def hold_lease(connection: sa.Connection, site: str, holder: str, seconds: float, purpose: str = "") -> bool:
    """Whether `holder` now has the lease. The empty purpose is the site's jobs. 0 seconds give the lease up."""
    key = {"site": site, "purpose": purpose}
    now = time.time()
    present = sa.select(leases.c.holder).where(_where(leases, key), leases.c.expires_at > now)
    if connection.scalar(present) not in (None, holder):
        return False
    _put(connection, leases, key, holder=holder, expires_at=now + seconds if seconds else 0)
    return True


def spent(connection: sa.Connection, site: str, day: int) -> int:
    characters = sa.select(spending.c.characters).where(_where(spending, {"site": site, "day": day}))
    return connection.scalar(characters) or 0


def spend(connection: sa.Connection, site: str, day: int, characters: int) -> None:
    _put(connection, spending, {"site": site, "day": day}, characters=max(0, spent(connection, site, day) + characters))
    connection.execute(spending.delete().where(spending.c.day < day - 1))


def _key_of(site: str, job: Job) -> dict[str, str]:
    return {"site": site, "resource": job.resource, "record": job.record or ""}


def _put_job(connection: sa.Connection, site: str, job: Job) -> None:
    timing = {"due": job.due, "failures": job.failures, "expires_at": time.time() + _KEPT_SECONDS}
    _put(connection, jobs, _key_of(site, job), stamp=job.stamp, **timing)


def _put(connection: sa.Connection, table: sa.Table, key: dict[str, Any], **values: Any) -> None:
    connection.execute(table.delete().where(_where(table, key)))
    connection.execute(table.insert(), key | values)


def _where(table: sa.Table, key: dict[str, Any]) -> sa.ColumnElement[bool]:
    return sa.and_(*(table.c[name] == value for name, value in key.items()))
