"""Keeps `lg_prepared`, by which a miss needs no parsing of rich text, which costs a hundred times the rest."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

import sqlalchemy as sa

from gateway.model.site import Resource
from gateway.overlay.assembly import prepared
from gateway.store import schema, texts
from gateway.store.texts import Versions, Where
from gateway.texts.edits import PUBLISHED, is_storable
from gateway.texts.entry import Entries, as_array, from_arrays
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

_V = schema.versions.c
_P = schema.prepared.c
RULES = 7
"""Raise it whenever the same texts and settings come to give another result, as after a change to a parser."""
_KEY = ("site", "resource", "language", "record")
FORGET = schema.prepared.delete().where(*(_P[name] == sa.bindparam(name) for name in _KEY))


class Made(NamedTuple):
    record: str
    change: int
    """That of the version that it was made from."""
    texts: str


def can_prepare(resource: Resource) -> bool:
    """With a second source, the store alone does not decide what is served."""
    return bool(resource.fields.formatted) and resource.is_writable and len(resource.sources) == 1


@lru_cache(maxsize=4096)
def made_with(resource: Resource, code: str) -> str:
    """A digest of the settings that a result in this language depends on. Empty where nothing is prepared."""
    if not can_prepare(resource):
        return ""
    paths = [(path.text, type(path.format).__qualname__) for path in resource.fields.paths]
    embeds = [path.text for path, _ in resource.embeds]
    settings = (
        RULES,
        resource.language_tags.get(code),
        paths,
        embeds,
        resource.stale,
        resource.keeps_empty,
        resource.overlays_blanks,
    )
    return sha256(repr(settings).encode()).hexdigest()[:16]


def fitting(known: Mapping[str, Any], resource: Resource, records: Mapping[str, Record]) -> Versions:
    """What is prepared for the very values that these records have."""
    found = {}
    layout = resource.fields.layout
    for record_id, record in records.items():
        if own := known.get(record_id):
            for key, holder, at in layout(record):
                try:
                    if own[key].original != (holder or record)[at]:
                        break
                except KeyError:
                    # A place that the record lacks needs nothing prepared.
                    if holder or at in record:
                        break
            else:
                found[record_id] = own
    return found


def make(
    connection: sa.Connection, site: str, resource: Resource, code: str, records: Mapping[str, Record]
) -> list[Made]:
    """For those of a few hundred records that have a version, and nothing that fits them. It only reads."""
    known, _ = texts.prepared(connection, Where(site, resource.name, code, made_with(resource, code)), list(records))
    done = fitting(known, resource, records)
    found = []
    ids = [key for key in records if key not in done and is_storable(key)]
    rows = {row.record: row for row in connection.execute(_versions(site, resource, code, ids, _V.texts))}
    # In the upstream's order, so that the records of one of its pages lie on a few of the database's.
    for row in (rows[key] for key in ids if key in rows):
        stored = from_arrays(jsontext.decode(row.texts.encode()))
        originals = resource.fields.values(records[row.record])
        if (data := _spelled(prepared(resource, code, originals, stored))) is not None:
            found.append(Made(row.record, row.change, data))
    return found


def keep(connection: sa.Connection, site: str, resource: Resource, code: str, made: Sequence[Made]) -> None:
    """Those whose version has not been written since."""
    now = {
        row.record: row.change for row in connection.execute(_versions(site, resource, code, [x.record for x in made]))
    }
    place = {"site": site, "resource": resource.name, "language": code, "made_with": made_with(resource, code)}
    if rows := [{**place, "record": x.record, "texts": x.texts} for x in made if now.get(x.record) == x.change]:
        connection.execute(FORGET, [{name: row[name] for name in _KEY} for row in rows])
        connection.execute(schema.prepared.insert(), rows)


def _versions(site: str, resource: Resource, code: str, ids: Sequence[str], *more: sa.Column[str]) -> sa.Select[Any]:
    where = (_V.site == site, _V.resource == resource.name, _V.language == code, _V.mode == PUBLISHED)
    return sa.select(_V.record, _V.change, *more).where(_V.record.in_(ids), *where)


def _spelled(entries: Entries | None) -> str | None:
    """The entries as JSON. None if serving could not read them back, as with NaN or half a surrogate pair."""
    with suppress(ValueError):
        if entries and _encoded(texts.decode_prepared(data := _encoded(entries))) == data:
            return data.decode()
    return None


def _encoded(entries: Entries) -> bytes:
    return jsontext.encode({key: as_array(entry) for key, entry in entries.items()})
