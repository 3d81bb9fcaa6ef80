"""The events that wait for a site's webhooks, a row for each webhook.

A new row is open: later events of its type, language and resource are gathered into it. Before its first attempt it
is sealed, and gets the id that the receiver sees. From then on only its schedule changes.
"""

import json
import secrets
import time
from collections.abc import Collection, Iterable
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa

from gateway.model.site import Site
from gateway.model.webhooks import Event, Webhook
from gateway.store.schema import events

_E = events.c
MOST_IDS = 1000
_QUIET_SECONDS = 2
"""An open row is due when nothing has been added to it for this long."""
_LONGEST_GATHERING = 10
_ABANDONED_SECONDS = 86400
_OPEN = "open_"


class Delivery(NamedTuple):
    """A sealed event for one webhook."""

    id: str
    event: Event
    made_at: float
    failures: int


def add(connection: sa.Connection, site: Site, happened: Iterable[Event]) -> None:
    """Stores the events for each webhook that wants them. `connection` is in the transaction of their change."""
    for event in happened:
        for hook in site.webhooks:
            if event.type in hook.events:
                gather(connection, site.name, hook, event)


def has_due(connection: sa.Connection, site: str, hook: Webhook) -> bool:
    return connection.scalar(sa.select(_E.id).where(_is_due(site, hook)).limit(1)) is not None


def seal_due(connection: sa.Connection, site: str, hook: Webhook, most: int) -> list[Delivery]:
    """Returns those that have been due longest. They stay due, so a sender that is killed loses none."""
    deliveries = []
    for row in connection.execute(sa.select(events).where(_is_due(site, hook)).order_by(_E.due).limit(most)).all():
        sealed_id = row.id
        if row.id.startswith(_OPEN):
            sealed_id = f"msg_{secrets.token_hex(16)}"
            connection.execute(events.update().where(_E.id == row.id).values(id=sealed_id))
        event = Event(row.type, row.language, row.resource, json.loads(row.ids))
        deliveries.append(Delivery(sealed_id, event, row.made_at, row.failures))
    return deliveries


def postpone(connection: sa.Connection, delivery: Delivery, due: float) -> None:
    connection.execute(events.update().where(_E.id == delivery.id).values(due=due, failures=delivery.failures + 1))


def remove(connection: sa.Connection, delivery: Delivery) -> None:
    connection.execute(events.delete().where(_E.id == delivery.id))


def drop_abandoned(connection: sa.Connection, site: Site) -> int:
    """Removes what no webhook wants any more, and returns how much.

    It is left for a day, since another instance may still have the webhook, or the configuration may be put back.
    """
    is_wanted = sa.or_(sa.false(), *map(_is_for, site.webhooks))
    is_old = _E.due < time.time() - _ABANDONED_SECONDS
    return connection.execute(events.delete().where(_E.site == site.name, is_old, ~is_wanted)).rowcount


def gather(connection: sa.Connection, site: str, hook: Webhook, event: Event) -> None:
    """Stores an event for one webhook."""
    key = {
        "site": site,
        "hook": hook.digest,
        "type": event.type,
        "language": event.language,
        "resource": event.resource,
    }
    open_id = _OPEN + sha256(json.dumps(key).encode()).hexdigest()
    now = time.time()
    row = connection.execute(sa.select(_E.ids, _E.made_at).where(_E.id == open_id)).first()
    if row is None:
        timing = {"made_at": now, "due": now + _QUIET_SECONDS, "failures": 0}
        connection.execute(events.insert(), {"id": open_id, "ids": _joined([], event.ids), **key, **timing})
    else:
        ids = _joined(json.loads(row.ids), event.ids)
        due = min(now + _QUIET_SECONDS, row.made_at + _LONGEST_GATHERING)
        connection.execute(events.update().where(_E.id == open_id).values(ids=ids, due=due))


def _joined(earlier: Collection[str] | None, later: Collection[str] | None) -> str:
    """The JSON of all these ids, which is null if they are too many."""
    if earlier is None or later is None:
        return "null"
    ids = list(dict.fromkeys((*earlier, *later)))
    return json.dumps(ids if len(ids) <= MOST_IDS else None)


def _is_for(hook: Webhook) -> sa.ColumnElement[bool]:
    return sa.and_(_E.hook == hook.digest, _E.type.in_(sorted(hook.events)))


def _is_due(site: str, hook: Webhook) -> sa.ColumnElement[bool]:
    return sa.and_(_E.site == site, _is_for(hook), _E.due <= time.time())
