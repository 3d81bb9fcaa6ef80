"""Reads only the records that a short file names, where the whole list would add nothing to its import."""

from collections.abc import Mapping

from gateway.files.review import Unusable
from gateway.files.units import Key, Unit
from gateway.model.field_path import dig
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.translating.importing.matching import Matcher, may_be_changed
from gateway.translating.importing.resource_units import ResourceUnits
from gateway.upstream.whole import WholeReader
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record

_MOST_RECORDS = 50


async def named_records(
    reader: WholeReader, resource: Resource, units: ResourceUnits, *, is_table: bool
) -> Mapping[str, Record] | None:
    """None where the whole list must be read."""
    ids = units.ids()
    if len(ids) > _MOST_RECORDS or not all(unit.key or unit.record for unit, _ in units):
        return None
    try:
        records = await reader.by_ids(resource, sorted(ids))
    except (Problem, InputError):
        return None
    # Only a record that is found shows that the item path takes ids, and so that the others do not exist.
    if not records:
        return None
    named = _NamedRecords(resource, records, is_table)
    return None if any(named.needs_list(unit) for unit, _ in units) else records


class _NamedRecords:
    def __init__(self, resource: Resource, records: Mapping[str, Record], is_table: bool) -> None:
        self._resource = resource
        self._records = records
        self._is_table = is_table
        self._matcher = Matcher(resource, records, None)
        fields = resource.fields
        self._paths = {record_id: fields.by_path(fields.values(record)) for record_id, record in records.items()}

    def needs_list(self, unit: Unit) -> bool:
        if unit.key is None:
            return not self._is_in_its_record(unit)
        return self._lacks_field(unit.key) or self._may_mean_another(unit, unit.key)

    def _is_in_its_record(self, unit: Unit) -> bool:
        """If it is not, it is matched by its text."""
        try:
            return bool(unit.record and self._matcher.in_record(unit, unit.record.id))
        except Unusable:
            return False

    def _lacks_field(self, key: Key) -> bool:
        """A list may have a field that the item has not."""
        return key.id in self._paths and self._resource.fields.path_of(field_key(key.field)) not in self._paths[key.id]

    def _may_mean_another(self, unit: Unit, key: Key) -> bool:
        """Whether a spreadsheet may have changed the unit's id."""
        if not (self._is_table and may_be_changed(key.id)):
            return False
        if key.id not in self._records:
            return True
        if unit.source is not None:
            return not self._matcher.has_original(unit, key)
        # The list could only add a warning that 007 exists beside 7, which is rare where ids are numbers.
        return type(dig(self._records[key.id], self._resource.id_field)) is str
