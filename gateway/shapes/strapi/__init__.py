"""Strapi 5's REST API."""

from collections.abc import Sequence

from gateway.model.criteria import Search
from gateway.model.field_path import dig
from gateway.model.selection import OWN_MEMBERS
from gateway.model.shape import ByIds, Paging, Shape
from gateway.shapes.strapi.filters import syntax
from gateway.shapes.strapi.populate import Populating
from gateway.wire.jsontext import Record
from gateway.wire.paths import plurals


class _Strapi(Shape):
    def announced(self, webhook: Record) -> tuple[Sequence[str], str] | None:
        model = webhook.get("model")
        document = dig(webhook, "entry.documentId")
        if str(webhook.get("event")).startswith("entry.") and type(model) is str and type(document) is str:
            return (model, *plurals(model)), document
        return None


SHAPE = _Strapi(
    id="documentId",
    records=("data",),
    item="data",
    wraps_writes=True,
    pagings=(
        Paging(param="pagination[page]", size="pagination[pageSize]"),
        Paging(type="offset", param="pagination[start]", size="pagination[limit]"),
    ),
    default_size=25,
    total=("meta.pagination.total",),
    page_count="meta.pagination.pageCount",
    page_number="meta.pagination.page",
    offset="meta.pagination.start",
    size=("meta.pagination.pageSize", "meta.pagination.limit"),
    may_not_count=True,
    by_ids=ByIds("filters[documentId][$in][{n}]={id}"),
    # Publishing a draft keeps the time of its last edit.
    changed="filters[$or][0][updatedAt][$gt]={time}&filters[$or][1][publishedAt][$gt]={time}",
    ids_only="fields[0]=documentId",
    idle=("status=published", "pagination[withCount]"),
    searches=(Search("", fields=(OWN_MEMBERS,)),),
    selection=Populating(),
    syntax=syntax,
)
