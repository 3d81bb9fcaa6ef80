"""JSON:API. It leaves paging and filters to each server, so these are the usual ones, and Drupal's."""

from collections.abc import Iterator, Sequence
from typing import Any

from gateway.model.criteria import Clause
from gateway.model.selection import Selection, objects_in
from gateway.model.shape import Paging, Shape
from gateway.shapes.grammar import Grammar
from gateway.shapes.jsonapi import drupal
from gateway.wire import query as q

_LINKS = {"first": "first", "previous": "prev", "next": "next", "last": "last", "self": "self"}
_TOTALS = "pagination.count pagination.total page.total page.totalRecords total total_count totalCount record_count"
_USUAL = Grammar(
    sort="sort",
    search=("filter[search]", "filter[q]"),
    filter="filter[{field}]",
    commas=True,
    names={"id": "id"},
    attributes="attributes",
)


class _Fieldsets(Selection):
    """`fields[articles]=title,body`. A record always has its id and type."""

    def with_fields(self, query: q.Query, paths: Sequence[str], records: Sequence[Any]) -> q.Query:
        names = [path.split(".")[1] for path in paths if "." in path]
        if not names:
            return query
        for kind in dict.fromkeys(str(record.get("type")) for record in objects_in(records)):
            if present := [param for param in query if param.name == f"fields[{kind}]"]:
                query = q.replaced(query, present[-1].name, ",".join(filter(None, (present[-1].value, *names))))
        return query


def _syntax(query: q.Query) -> Iterator[Clause]:
    if own := tuple(filter(drupal.is_own, query)):
        yield from drupal.clauses(own, _USUAL.path)
        query = q.without(query, {param.name for param in own})
    yield from _USUAL(query)


SHAPE = Shape(
    records=("data",),
    item="data",
    wraps_writes=True,
    pagings=(
        Paging(param="page[number]", size="page[size]"),
        Paging(type="offset", param="page[offset]", size="page[limit]"),
        Paging(type="link", param="page[after]", size="page[size]"),
        Paging(type="link", param="page[cursor]", size="page[size]"),
    ),
    total=tuple(f"meta.{place}" for place in (*_TOTALS.split(), "totalResourceCount", "count")),
    page_count="meta.pagination.pages",
    page_number="meta.pagination.page",
    offset="meta.pagination.offset",
    size=("meta.pagination.limit",),
    links={rel: (f"links.{name}.href", f"links.{name}") for rel, name in _LINKS.items()},
    refuses_past_end=True,
    embedding=("include",),
    selection=_Fieldsets(),
    syntax=_syntax,
)
