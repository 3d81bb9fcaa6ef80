"""Describes how an upstream wraps and pages its lists."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Literal

from gateway.model.criteria import Clause, Search, Syntax
from gateway.model.field_path import dig, locate
from gateway.model.selection import Selection
from gateway.wire import query as q
from gateway.wire.jsontext import Record


@dataclass(frozen=True, kw_only=True)
class Paging:
    """One way to ask for a page."""

    type: Literal["page", "offset", "link", "cursor"] = "page"
    param: str | None = None
    """The parameter with the page number, offset or cursor."""
    size: str | None = None
    """The parameter with the page size."""
    end: str | None = None
    """A parameter with the offset after the page, in place of its size."""
    first: int = 1
    """The number of the first page."""
    default_size: int | None = None
    """For an upstream that pages only when asked to."""
    prevails: bool = False
    """Whether the upstream pages this way when a query also has the parameter of another."""


@dataclass(frozen=True)
class ByIds:
    """How a list is asked for only some records."""

    template: str
    """One parameter. `{ids}` lists the ids with commas. With `{id}` it is repeated, and `{n}` counts from 0."""
    excluding: str | None = None
    """A parameter that lists ids to leave out, and that the upstream ignores beside this one."""
    overridden: tuple[str, ...] = ()
    """Other filters that it may ignore then."""

    def query(self, ids: Sequence[str]) -> q.Query:
        name, _, value = self.template.partition("=")
        if "{ids}" in value:
            return (q.param(name, value.replace("{ids}", ",".join(ids))),)
        return tuple(q.param(name.replace("{n}", str(n)), value.replace("{id}", one)) for n, one in enumerate(ids))

    def can_name(self, record_id: str) -> bool:
        return "{ids}" not in self.template or "," not in record_id

    def goes_with(self, query: q.Query) -> bool:
        """Whether the upstream would heed both."""
        return not self.is_in(query) and not any(param.root in self.overridden for param in query)

    def is_in(self, query: q.Query) -> bool:
        own = self.template.partition("=")[0].removesuffix("[{n}]").removesuffix("[]")
        return any(param.name == own or param.name.startswith(f"{own}[") for param in query)

    def allowed(self, query: q.Query, ids: Sequence[str]) -> list[str]:
        """The ids that the query does not leave out."""
        excluded = self.excluded(query)
        return [one for one in ids if one not in excluded]

    def excluded(self, query: q.Query) -> set[str]:
        values = (param.value for param in query if param.root == self.excluding)
        return {one for value in values for one in value.replace(",", " ").split()}


@dataclass(frozen=True, kw_only=True)
class Shape:
    """Places in the body are dotted paths. Where there are several, the first that exists counts."""

    id: str = "id"
    records: tuple[str, ...] = ("",)
    item: str = ""
    wraps_writes: bool = False
    """Whether a written record is wrapped as `item` says."""
    pagings: tuple[Paging, ...] = ()
    default_size: int | None = None
    max_size: int = 1000
    total: tuple[str, ...] = ()
    total_header: str | None = None
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The places of the links `first`, `previous`, `next`, `last` and `self`."""
    link_header: bool = False
    """Whether those links are in a Link header."""
    next_header: str | None = None
    """A header that holds only the next page's URL."""
    cursor: str | None = None
    """The place of the next page's cursor."""
    page_length: str | None = None
    """The place of the number of records on this page."""
    page_count: str | None = None
    page_count_header: str | None = None
    page_number: str | None = None
    offset: str | None = None
    size: tuple[str, ...] = ()
    more: str | None = None
    """The place of a flag that says whether more follows."""
    may_not_count: bool = False
    """Whether a page may lack any sign of further pages, so that only an empty one ends the list."""
    refuses_past_end: bool = False
    """Whether a page number past the end may be an error. The upstream is then asked for its own."""
    refuses_past_empty: bool = True
    """Whether that goes for a list without records too."""
    nulls_last: bool = False
    """Whether an ascending sort puts records without the value at the end."""
    untranslated: tuple[str, ...] = ()
    """Parameters that make the upstream send texts in a form in which they are not translated."""
    untranslated_lists: tuple[str, ...] = ()
    """The ends of the paths of lists that only the upstream can answer. A resource without fields marks them."""
    rewrapping: tuple[str, ...] = ()
    """Parameters that make it wrap its answer so that no record is found. A strict language refuses them."""
    on_request: tuple[str, ...] = ()
    """Members that records have only where a client asks for them."""
    ignored_in_paths: str | None = None
    """A regular expression for a part of a path that the upstream ignores, such as a version."""
    count_path: str | None = None
    """The segment after a list's path at which the upstream sends only its `total`."""
    get_overrides: tuple[str, ...] = ()
    """Headers by which a POST stands for a GET, with the query in its body."""
    other_positions: tuple[str, ...] = ()
    """Parameters beside its `pagings` by which the upstream may skip records."""
    record_mark: str | None = None
    """A member that only records have, for an upstream that embeds related ones without being asked."""
    tree_query: q.Query = ()
    """The query that makes an item path without {id} send the whole tree below its record, for tools to read."""
    sources_query: q.Query = ()
    """The query that makes a path under `writes` also send the members from which fields are made."""
    by_ids: ByIds | None = None
    changed: str | None = None
    """The query for the records that were changed or published since `{time}`."""
    ids_only: str = ""
    """The query that makes a list send little but its records' ids."""
    only_members: str = ""
    """A parameter that lists the members to send, and may name some that the records lack."""
    embedding: tuple[str, ...] = ()
    """Parameters that only add other records to a list's own."""
    inner_queries: tuple[str, ...] = ()
    """Parameters that sort or filter the lists inside a record."""
    idle: tuple[str, ...] = ()
    """Parameters that change neither a list's records nor their order: `name`, or `name=value` for a default."""
    searches: tuple[Search, ...] = (Search(""),)
    """Where its searches look by default. The index keeps the words of each."""
    short_links: tuple[str, ...] = ()
    """The parameters by which its website finds a page by its record's id, as in `/?p=5`."""
    also_compared: tuple[str, ...] = ()
    """Untranslated fields that its searches compare. The index keeps their values."""
    selection: Selection = field(default_factory=Selection)
    syntax: Syntax | None = None
    """Reads the sorts and filters in a query."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names by which parameters call fields, each with the field's path."""

    @property
    def reads_queries(self) -> bool:
        return self.syntax is not None or type(self).clauses is not Shape.clauses

    @cached_property
    def paging_params(self) -> frozenset[str]:
        return frozenset(name for x in self.pagings for name in (x.param, x.size) if name)

    def changed_since(self, moment: float) -> q.Query:
        time = datetime.fromtimestamp(moment, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        return q.written((self.changed or "").replace("{time}", time))

    def for_ids(self, query: q.Query) -> q.Query:
        """The query for the same records, with as little of each as can be had."""
        return q.overridden(self.unadorned(query), q.written(self.ids_only))

    def unadorned(self, query: q.Query) -> q.Query:
        """The query without what chooses fields or adds embeds."""
        return tuple(param for param in self.selection.unselected(query) if param.root not in self.embedding)

    def skips_unseen(self, query: q.Query) -> bool:
        """Whether the upstream may start its list at a place that the gateway does not know."""
        for param in self.other_positions_in(query):
            start = "1" if param.name == "page" else "0"
            if param.value != start:
                return True
        return False

    def other_positions_in(self, query: q.Query) -> list[q.Param]:
        return [param for param in query if param.name in self.other_positions and param.value.isdecimal()]

    def is_idle(self, param: q.Param) -> bool:
        return not param.name or param.name in self.idle or f"{param.name}={param.value}" in self.idle

    def clauses(self, query: q.Query, roots: Container[str]) -> Iterable[Clause]:
        """`roots` are the members that hold the resource's translatable fields."""
        return self.syntax(q.without(query, self.paging_params)) if self.syntax else ()

    def split(self, query: q.Query) -> q.Query:
        """The query with parameters of their own for each clause. `restricted` makes it fit to be sent again."""
        return query

    def restricted(self, query: q.Query, more: q.Query) -> q.Query:
        """The query with more parameters. They replace those of their names, unless the shape can join filters."""
        return q.overridden(query, more)

    def equal_to(self, field: str, value: str) -> q.Query:
        """The filter for one value of a field, if the shape has a spelling of its own."""
        return ()

    def one_of(self, field: str, values: Sequence[str]) -> q.Query:
        """The filter for any of some values of a field, if the shape has one."""
        return ()

    def with_values(self, param: q.Param, field: str, values: Mapping[str, str]) -> q.Param:
        """A filter's parameter with other values for a field."""
        given = [param.value] if param.value in values else param.value.split(",")
        return q.param(param.name, ",".join(values.get(value, value) for value in given))

    def counted(self, query: q.Query) -> q.Query:
        """The query for the same page, in an envelope that tells of the others."""
        return query

    def restate(self, body: Any, query: q.Query) -> None:
        """Gives a page that the gateway has made for a client's query the upstream's oddities."""

    def as_record(self, sent: Any) -> Any:
        """A write's body, with its texts under the names by which they are read."""
        return sent

    def without_unchanged(self, sent: Any, current: Record) -> Any:
        """A write's body without the members from which a field is made, where the record has just those already."""
        return sent

    def content(self, body: Any, is_list: bool) -> list[Any] | Record | None:
        """The records or the one record in a body. None if the body does not have this shape."""
        if type(body) is list:
            return body
        for path in self.records if is_list else (self.item,):
            value = dig(body, path)
            if not is_list and type(value) is list and len(value) == 1 and type(value[0]) is dict:
                return value[0]
            if type(value) is list or (type(value) is dict and (not is_list or self.records == ("",))):
                return value
        return None

    def link_places(self, body: Any) -> Iterator[tuple[str, Record, str]]:
        """Each paging link's relation, holder and name. `self` is an identifier, which never gains a language."""
        for rel, candidates in self.links.items():
            if rel != "self" and (place := first_place(body, candidates)):
                yield rel, *place

    def is_excerpt(self, path: str) -> bool:
        """Whether this list only repeats parts of another's records, so that tools need not read it."""
        return False

    def counts_hidden(self, path: str) -> bool:
        """Whether this list's total may count records that its pages leave out."""
        return False

    def withholds(self, holder: Any) -> bool:
        """Whether the object that holds a text says that a blank there hides the text from this caller."""
        return False

    def announced(self, webhook: Record) -> tuple[Sequence[str], str] | None:
        """The record that an upstream's webhook is about: the names that its list's path may have, and its id."""
        return None

    def children(self, record: Record) -> Sequence[str]:
        """The keys of `record` that hold more records of the same resource."""
        return ()

    def remove_child(self, record: Record, name: str) -> None:
        """Takes a child that the language does not show out of its parent."""
        record[name] = None

    def full_ids(self, bare: str, locales: Sequence[str]) -> Sequence[str]:
        """The ids to try at the upstream for a bare id. `locales` are the upstream's names for its language."""
        return (bare,)

    def bare_id(self, text: str) -> str:
        """The part of an id that all of a record's versions share."""
        return text


def first_place(body: Any, candidates: Sequence[str]) -> tuple[Record, str] | None:
    return next(filter(None, (locate(body, path) for path in candidates)), None)
