"""Fits a file's texts to the records as they now are: blocks may have moved, or got new ids, since the export."""

from collections.abc import AsyncIterator, Mapping, Sequence
from typing import NamedTuple

from gateway.model.fields import Fields
from gateway.model.site import Resource
from gateway.model.source import Translation
from gateway.overlay.edits import same_text
from gateway.overlay.following import pairs
from gateway.store.edits import PUBLISHED, Address, Edit, Stored
from gateway.store.placement import Placement
from gateway.translating.access import access_to
from gateway.translating.desk import Desk
from gateway.wire.jsontext import Record

_RECORDS_AT_ONCE = 500


class Placed(NamedTuple):
    given: Address
    """As the file has it."""
    edit: Edit | None
    refusal: str = ""


def needs_records(desk: Desk, resource: Resource, edits: Sequence[Edit]) -> bool:
    fields = resource.fields
    return may_see_less(desk) or (fields.repeats and any(_repeats(fields, edit.address.field) for edit in edits))


def may_see_less(desk: Desk) -> bool:
    """Whether the upstream may hide from the desk's user what it shows to another."""
    return desk.user is not None and any(user.upstream_headers for user in desk.site.users.values())


async def placed(
    desk: Desk, resource: Resource, records: Mapping[str, Record], edits: Sequence[Edit]
) -> AsyncIterator[Placed]:
    by_language: dict[str, dict[str, list[Edit]]] = {}
    for edit in edits:
        by_language.setdefault(edit.address.language, {}).setdefault(edit.address.record, []).append(edit)
    for code, by_record in by_language.items():
        ids = list(by_record)
        for start in range(0, len(ids), _RECORDS_AT_ONCE):
            stored: dict[str, list[Stored]] = {record_id: [] for record_id in ids[start : start + _RECORDS_AT_ONCE]}
            for text in await desk.store.of_records(desk.site.name, resource.name, code, list(stored)):
                stored[text.address.record].append(text)
            for record_id, own in stored.items():
                for result in await _of_record(desk, resource, records.get(record_id), own, by_record[record_id]):
                    yield result


async def _of_record(
    desk: Desk, resource: Resource, record: Record | None, stored: list[Stored], edits: list[Edit]
) -> list[Placed]:
    version, fields = edits[0].address.version, resource.fields
    placement = Placement(fields, fields.values(record or {}), version, stored)
    results = []
    for mode in dict.fromkeys(edit.address.mode for edit in edits):
        results += _in_place(fields, placement, [edit for edit in edits if edit.address.mode == mode])
    if not may_see_less(desk):
        return results
    access = await access_to(desk, resource, version.language, version.record, record, stored)
    locked, refusal = {address.field for address in access.locked()}, "the upstream does not show you its text"
    return [Placed(x.given, None, refusal) if x.edit and x.edit.address.field in locked else x for x in results]


def _in_place(fields: Fields, placement: Placement, edits: list[Edit]) -> list[Placed]:
    """The edits are of one version."""
    units = {edit.address.field: Translation(edit.value, edit.original) for edit in edits}
    places = {given: key for key, given in pairs(fields, placement.originals, units).items()}
    results = []
    for edit in edits:
        given, key = edit.address, places.get(edit.address.field)
        if not _repeats(fields, given.field):
            results.append(Placed(given, edit))
        elif key is None and given.field in placement.originals:
            results.append(Placed(given, None, "another text now stands in its place"))
        elif key is not None and _would_outdate(placement, key, edit):
            results.append(Placed(given, None, "its original has changed, and the present one has a translation"))
        else:
            fitted = placement.edit(key or given.field, edit.value, given.mode)
            results.append(Placed(given, fitted._replace(original=edit.original, confirms=edit.confirms)))
    return results


def _would_outdate(placement: Placement, key: str, edit: Edit) -> bool:
    current, present = placement.at(key, PUBLISHED), placement.originals[key]
    return current is not None and same_text(current.original, present) and not same_text(edit.original, present)


def _repeats(fields: Fields, key: str) -> bool:
    path = fields.path_of(key)
    return path is not None and path.repeats
