"""Ghost's Content API, and the writes of its Admin API."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gateway.model.criteria import Clause, Condition, SortKey, leaves
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.model.shape import ByIds, Paging, Shape
from gateway.shapes.ghost import nql
from gateway.shapes.ghost.selection import Including
from gateway.wire import forms
from gateway.wire import query as q
from gateway.wire.jsontext import Record, is_record

_KINDS = ("posts", "pages", "tags", "authors", "tiers", "newsletters", "users")
_FILTER = "filter"
_PART = "filter+"
"""The name of one part of a filter, while it is split."""
_SOURCES = ("lexical", "mobiledoc")
"""The members from which Ghost makes `html`."""
_SLUG_LIST = re.compile(r"slug:\s*\[[^\]]*\]")
_DEEPEST = 50


def _split(query: q.Query) -> q.Query:
    """Of several filters, Ghost takes the last."""
    text = q.last(query, _FILTER)
    if not text:
        return query
    return q.without(query, (_FILTER,)) + tuple(q.param(_PART, part) for part in nql.conjuncts(text))


def _syntax(query: q.Query) -> Iterator[Clause]:
    if sorting := tuple(param for param in query if param.root == "order"):
        terms = (term.lower().split() for param in sorting for term in param.value.split(","))
        yield Clause(sorting, sort=tuple(SortKey(term[0], term[1:] == ["desc"]) for term in terms if term))
    for param in _split(query):
        if param.name == _PART:
            condition = nql.condition_of(param.value)
            is_listing = not sorting and _SLUG_LIST.fullmatch(param.value)
            yield Clause((param,), condition, _as_listed(condition) if is_listing else ())


def _as_listed(slugs: Condition | None) -> tuple[SortKey, ...]:
    """Unless an order is asked for, `slug:[a,b]` gives its records in that one."""
    return tuple(SortKey("slug", first=slug) for slug in leaves(slugs))[:-1]


def _settings(entries: list[Any]) -> Record:
    """The Admin API lists the settings as keys with values, and a menu as JSON in a string."""
    return {str(x.get("key")): _unpacked(x.get("value")) for x in filter(is_record, entries)}


def _unpacked(value: Any) -> Any:
    return forms.embedded_json(value, _DEEPEST) if type(value) is str else value


def _without_same_sources(record: Any, current: Record) -> Any:
    if type(record) is not dict:
        return record
    same = [name for name in _SOURCES if name in current and record.get(name) == current[name]]
    return {name: value for name, value in record.items() if name not in same}


class _ByFilter(ByIds):
    def query(self, ids: Sequence[str]) -> q.Query:
        return super().query([nql.quoted(one) for one in ids])

    def is_in(self, query: q.Query) -> bool:
        """It is joined to the client's own filter."""
        return False


class _Ghost(Shape):
    def content(self, body: Any, is_list: bool) -> list[Any] | Record | None:
        if is_list or type(body) is not dict:
            return super().content(body, is_list)
        settings = body.get("settings")
        if type(settings) is list:
            return _settings(settings)
        if type(settings) is dict:
            return settings
        records = super().content(body, is_list=True)
        return next(iter(objects_in([records])), None)

    def as_record(self, sent: Any) -> Any:
        if type(sent) is not dict:
            return sent
        if type(sent.get("settings")) is list:
            return [_settings([entry]) for entry in sent["settings"]]
        records = (x for kind in _KINDS if type(sent.get(kind)) is list for x in filter(is_record, sent[kind]))
        bodies = [{"html": _unpacked(record[name])} for record in records for name in _SOURCES if record.get(name)]
        return [sent, *bodies]

    def without_unchanged(self, sent: Any, current: Record) -> Any:
        if type(sent) is not dict:
            return sent
        kinds = (kind for kind in _KINDS if type(sent.get(kind)) is list)
        return sent | {kind: [_without_same_sources(record, current) for record in sent[kind]] for kind in kinds}

    def split(self, query: q.Query) -> q.Query:
        return _split(query)

    def restricted(self, query: q.Query, more: q.Query) -> q.Query:
        names = (_FILTER, _PART)
        parts = [param.value for param in (*query, *more) if param.name == _PART]
        parts += filter(None, (q.last(query, _FILTER), q.last(more, _FILTER)))
        if not more and q.last(query, _PART) is None:
            return query
        others = q.overridden(q.without(query, names), q.without(more, names))
        if len(parts) > 1:
            parts = [f"({part})" for part in parts]
        return (*others, q.param(_FILTER, "+".join(parts))) if parts else others

    def equal_to(self, field: str, value: str) -> q.Query:
        return (q.param(_FILTER, f"{field}:{nql.quoted(value)}"),)

    def one_of(self, field: str, values: Sequence[str]) -> q.Query:
        return (q.param(_FILTER, f"{field}:[{','.join(map(nql.quoted, values))}]"),)

    def with_values(self, param: q.Param, field: str, values: Mapping[str, str]) -> q.Param:
        return q.param(param.name, nql.with_values(param.value, field, values))

    def restate(self, body: Any, query: q.Query) -> None:
        numbers = dig(body, "meta.pagination")
        if type(numbers) is dict and numbers.get("pages") == 0:
            numbers["pages"] = 1

    def is_excerpt(self, path: str) -> bool:
        return "/search-index/" in path

    def withholds(self, holder: Any) -> bool:
        return type(holder) is dict and holder.get("access") is False


SHAPE = _Ghost(
    records=_KINDS,
    pagings=(Paging(param="page", size="limit"),),
    default_size=15,
    max_size=100,
    total=("meta.pagination.total",),
    page_count="meta.pagination.pages",
    page_number="meta.pagination.page",
    size=("meta.pagination.limit",),
    sources_query=(q.param("formats", ",".join(("html", *_SOURCES))),),
    by_ids=_ByFilter("filter=id:[{ids}]"),
    changed="filter=updated_at:>'{time}'",
    ids_only="fields=id",
    on_request=("tags", "authors", "primary_tag", "primary_author", "plaintext"),
    # Ghost still serves its former, versioned paths, so the guard must know a write there too.
    ignored_in_paths="(?<=/ghost/api/)(?:v[234]|canary)/(?=(?:admin|content)/)",
    selection=Including(),
    syntax=_syntax,
)
