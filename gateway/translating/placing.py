"""Fits a file's texts to the records as they now are: blocks may have moved, or got new ids, since the export."""

from collections.abc import AsyncIterator, Mapping, Sequence
from typing import NamedTuple

from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.model.source import Translation
from gateway.overlay.edits import same_text
from gateway.overlay.following import pairs
from gateway.store.edits import DRAFT, PUBLISHED, Address, Edit, Stored
from gateway.store.placement import Placement
from gateway.store.segments import edits_for, hindrance, split_stored
from gateway.translating.access import access_to
from gateway.translating.desk import Desk
from gateway.wire.jsontext import Record

_RECORDS_AT_ONCE = 500


class Placed(NamedTuple):
    given: Address
    """As the file has it."""
    edits: Sequence[Edit] = ()
    refusal: str = ""
    warning: str = ""


def needs_records(desk: Desk, resource: Resource, edits: Sequence[Edit]) -> bool:
    fields = resource.fields
    return may_see_less(desk) or (fields.moves and any(_moves(fields, edit.address.field) for edit in edits))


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
    placement = Placement(fields, fields.values(record or {}), version, split_stored(fields, stored))
    results = []
    for mode in dict.fromkeys(edit.address.mode for edit in edits):
        results += _in_place(fields, placement, [edit for edit in edits if edit.address.mode == mode])
    if not may_see_less(desk):
        return results
    access = await access_to(desk, resource, version.language, version.record, record, stored)
    locked, refusal = {address.field for address in access.locked()}, "the upstream does not show you its text"
    return [Placed(x.given, (), refusal) if any(e.address.field in locked for e in x.edits) else x for x in results]


def _in_place(fields: Fields, placement: Placement, edits: list[Edit]) -> list[Placed]:
    """The edits are of one version."""
    units = {edit.address.field: Translation(edit.value, edit.original) for edit in edits}
    places = {given: key for key, given in pairs(fields, placement.originals, units).items()}
    results = []
    for edit in edits:
        given, key = edit.address, places.get(edit.address.field)
        if not _moves(fields, given.field):
            results.append(Placed(given, [edit]))
        elif key is None and given.field in placement.originals:
            results.append(Placed(given, (), "another text now stands in its place"))
        elif key is not None and _would_outdate(placement, key, edit):
            results.append(Placed(given, (), "its original has changed, and the present one has a translation"))
        else:
            results.append(_fitted(placement, key or given.field, edit))
    return results


def _fitted(placement: Placement, key: str, edit: Edit) -> Placed:
    given, path, mode, warning = edit.address, placement.fields.path_of(key), edit.address.mode, ""
    present = placement.originals.get(key)
    if path and path.format and key in placement.originals:
        if same_text(edit.original, present) and edit.confirms and mode == PUBLISHED:
            return Placed(given, edits_for(placement, {key: edit.value}, mode))
        if mode == PUBLISHED and any(field_key(name) == key != name for name in placement.texts(mode)):
            return Placed(given, (), "it is not for the present original, whose segments have translations")
    if placement.fields.is_segment(key):
        # The digest in the key shows that the file's original is this one, whatever a tool has done to its spelling.
        edit = edit._replace(original=present) if key == given.field and present is not None else edit
        if mode == PUBLISHED and (reason := hindrance(placement, key, edit.value, edit.original)):
            mode, warning = DRAFT, f"it is a draft, since {reason}"
    fitted = placement.edit(key, edit.value, mode)._replace(original=edit.original, confirms=edit.confirms)
    return Placed(given, [fitted], warning=warning)


def _would_outdate(placement: Placement, key: str, edit: Edit) -> bool:
    current, present = placement.at(key, PUBLISHED), placement.originals[key]
    if key == edit.address.field and placement.fields.is_segment(key):
        return False
    return current is not None and same_text(current.original, present) and not same_text(edit.original, present)


def _moves(fields: Fields, key: str) -> bool:
    path = fields.path_of(key)
    return path is not None and (path.repeats or path.format is not None)
