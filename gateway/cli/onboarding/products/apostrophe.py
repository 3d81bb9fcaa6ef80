"""ApostropheCMS: documents with areas of widgets, and copies of their text for searching and sorting."""

from collections.abc import Iterator
from types import MappingProxyType

from gateway.cli.onboarding.products.product import Probe, Product
from gateway.model.field_path import dig
from gateway.wire.jsontext import Record

_PAGES = "@apostrophecms/page"
_PROTOCOL = frozenset(
    """
    _children _ancestors _fields _rendered updatedBy archivedBy submitted searchSummary highSearchWords scopedArrayName
    scopedObjectName attachment parked historicUrls aposMeta
    """.split()
)


class Apostrophe(Product):
    title = "Apostrophe"
    shape = "apostrophe"
    site_keys = MappingProxyType({"dialect": "apostrophe"})
    id_field = "_id"
    knows_records = nests_blocks = True
    has_own_slugs = True
    usual_lists = (_PAGES, "@apostrophecms/global", "@apostrophecms/image")

    def recognizes(self, answer: Probe) -> bool:
        results = dig(answer.body, "results")
        is_list = type(results) is list and dig(answer.body, "currentPage") is not None
        return all(dig(record, "_id") for record in results) if is_list else self.is_record(answer.body)

    def is_protocol(self, path: str, member: str) -> bool:
        return member in _PROTOCOL

    def is_block(self, item: Record) -> bool:
        return item.get("metaType") == "widget"

    def is_record(self, value: Record) -> bool:
        return dig(value, "metaType") == "doc" and "_id" in value

    def kind_of(self, record: Record) -> str | None:
        return _PAGES if str(record.get("slug")).startswith("/") else str(record.get("type"))

    def homes(self, kind: str, record: Record, beside: str) -> Iterator[str]:
        yield f"{beside.partition('/api/v1/')[0]}/api/v1/{kind}"
