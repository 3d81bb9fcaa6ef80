"""Payload 3's REST API."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from gateway.model.criteria import Clause
from gateway.model.shape import ByIds, Paging, Shape
from gateway.shapes.payload.selection import Selecting
from gateway.shapes.payload.where import clauses_of, field_of, in_brackets
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.jsontext import Record


def _is_uncounted_page(query: q.Query) -> bool:
    """With `pagination=false`, a page says that it is the whole list."""
    return q.last(query, "pagination") == "false" and bool(h.whole_number(q.last(query, "limit")))


class _ByWhere(ByIds):
    def is_in(self, query: q.Query) -> bool:
        return super().is_in(in_brackets(query))


class _Payload(Shape):
    def clauses(self, query: q.Query, roots: Container[str]) -> Iterator[Clause]:
        return clauses_of(query, roots)

    def content(self, body: Any, is_list: bool) -> list[Any] | Record | None:
        """The answer to a write has the record under `doc`."""
        if not is_list and type(body) is dict and body.keys() == {"doc", "message"}:
            body = body["doc"]
        return super().content(body, is_list)

    def split(self, query: q.Query) -> q.Query:
        return in_brackets(query)

    def restricted(self, query: q.Query, more: q.Query) -> q.Query:
        return q.overridden(in_brackets(query), in_brackets(more)) if more else query

    def equal_to(self, field: str, value: str) -> q.Query:
        return (q.param(f"where[{field}][equals]", value),)

    def one_of(self, field: str, values: Sequence[str]) -> q.Query:
        return (q.param(f"where[{field}][in]", ",".join(values)),)

    def with_values(self, param: q.Param, field: str, values: Mapping[str, str]) -> q.Param:
        return super().with_values(param, field, values) if field_of(param) == field else param

    def counted(self, query: q.Query) -> q.Query:
        return q.without(query, ("pagination",)) if _is_uncounted_page(query) else query

    def restate(self, body: Any, query: q.Query) -> None:
        if type(body) is not dict:
            return
        if body.get("totalPages") == 0:
            body["totalPages"] = 1
        if _is_uncounted_page(query):
            body.update(totalDocs=len(body["docs"]), totalPages=1, pagingCounter=1)
            body.update(hasPrevPage=False, hasNextPage=False, prevPage=None, nextPage=None)


SHAPE = _Payload(
    records=("docs",),
    pagings=(Paging(param="page", size="limit"),),
    default_size=10,
    total=("totalDocs",),
    page_count="totalPages",
    page_number="page",
    size=("limit",),
    more="hasNextPage",
    record_mark="createdAt",
    count_path="count",
    get_overrides=("x-payload-http-method-override", "x-http-method-override"),
    by_ids=_ByWhere("where[id][in]={ids}"),
    changed="where[updatedAt][greater_than]={time}",
    ids_only="select[id]=true&depth=0",
    inner_queries=("joins",),
    idle=("draft=false", "pagination", "sort=-createdAt"),
    selection=Selecting(),
)
