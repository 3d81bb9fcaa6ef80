"""Any other API, described by a mapping in sites.yaml."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gateway.model.options import Count, HeaderName, Settings, Text, matching
from gateway.model.selection import Selection
from gateway.model.shape import ByIds, Paging, Shape
from gateway.shapes.grammar import FIELD, Grammar

_USUAL_PARAMS = {"page": "page", "offset": "offset", "cursor": "cursor"}
_POSITIONS = ("page", "offset", "skip", "$skip", "_start")
_ByIdsText = Annotated[
    str, matching(r"[^=&]+=[^&]*\{ids?\}[^&]*", "write one parameter, as in id__in={ids}, or id={id} if it is repeated")
]
_ChangedText = Annotated[str, matching(r"[^=]+=.*\{time\}.*", "write a query with {time}, as in updated__gt={time}")]


class PagingSettings(Settings):
    type: Literal["page", "offset", "link", "cursor"] = "page"
    """How a page is asked for."""
    param: Text | None = None
    """The parameter with the page number, offset or cursor. Default: the type's name."""
    size: Text | None = None
    """The parameter with the page size."""
    first: Annotated[int, Field(ge=0)] = 1
    """The number of the first page."""
    default_size: Count | None = None
    """The page size where none is asked for."""
    max_size: Count = 1000
    """The largest page size to ask for."""
    total: Text | None = None
    """The place of the number of records."""
    total_header: HeaderName | None = None
    """The header with the number of records."""
    count: Text | None = None
    """The place of the number of records on this page."""
    pages: Text | None = None
    """The place of the number of pages."""
    pages_header: HeaderName | None = None
    """The header with the number of pages."""
    current: Text | None = None
    """The place of this page's number or offset."""
    more: Text | None = None
    """The place of a flag that says whether more follows."""
    next: Text | None = None
    """The place of the next page's link or cursor."""
    cursor: Text | None = None
    """The place of the next page's cursor, where it stands beside the link."""
    previous: Text | None = None
    """The place of the previous page's link."""
    link_header: bool = False
    """Whether the links are in a Link header."""
    next_header: HeaderName | None = None
    """A header that holds only the next page's URL."""

    @property
    def names_next_page(self) -> bool:
        return bool(self.next or self.link_header or self.next_header)

    @model_validator(mode="after")
    def _leads_on(self) -> Self:
        if (self.type == "cursor" and not self.next) or (self.type == "link" and not self.names_next_page):
            raise ValueError(f"paging by {self.type} needs next: the place of the next page's {self.type}")
        return self


class IndexSettings(Settings):
    """A mapped shape has these keys, and so has a resource, for a shape that is named."""

    by_ids: _ByIdsText | None = None
    """The parameter that asks a list for some records, as in id__in={ids}, or id={id} where it is repeated."""
    changed: _ChangedText | None = None
    """The query for the records that have changed since a time, as in updated__gt={time}."""

    def applied_to(self, shape: Shape) -> Shape:
        if self.by_ids:
            shape = replace(shape, by_ids=ByIds(self.by_ids))
        return replace(shape, changed=self.changed) if self.changed else shape


class ShapeSettings(IndexSettings):
    records: str = ""
    """The place of a list's records. Default: the body."""
    item: str = ""
    """The place of one record. Default: the body."""
    wraps_writes: bool = False
    """Whether the upstream wants a written record at that place too."""
    id: Text = "id"
    """The field that identifies a record."""
    paging: PagingSettings | None = None
    """How lists are paged, if they are."""
    sort: Text | None = "sort"
    """The parameter that sorts, as in sort=-date,title."""
    order: Text | None = None
    """A parameter with the sort's direction, as in order=desc."""
    search: Text | None = None
    """The parameter that searches the text."""
    filter: Annotated[str, matching(r".*\{field\}.*", "write a name with {field} in it, such as filter[{field}]")] = (
        FIELD
    )
    """The name of a filter's parameter."""
    commas: bool = False
    """Whether a filter's value may list several, as in slug=a,b."""
    names: dict[Text, Text] = Field(default_factory=dict)
    """The paths of the fields that parameters call by another name, such as {title: title.rendered}."""
    attributes: str = ""
    """The place in a record of the other fields that parameters name."""
    select: Text | None = None
    """The parameter that chooses fields, if it has an unusual name."""


def shape_of(settings: ShapeSettings) -> Shape:
    paging = settings.paging or PagingSettings()
    by_cursor = paging.type == "cursor"
    by_offset = paging.type == "offset"
    way = Paging(
        type=paging.type, param=paging.param or _USUAL_PARAMS.get(paging.type), size=paging.size, first=paging.first
    )
    links = {"next": None if by_cursor else paging.next, "previous": paging.previous}
    shape = Shape(
        id=settings.id,
        records=(settings.records,),
        item=settings.item,
        wraps_writes=settings.wraps_writes and bool(settings.item),
        pagings=(way,) if settings.paging else (),
        default_size=paging.default_size,
        max_size=paging.max_size,
        total=(paging.total,) if paging.total else (),
        total_header=paging.total_header,
        page_length=paging.count,
        page_count=paging.pages,
        page_count_header=paging.pages_header,
        page_number=None if by_offset else paging.current,
        offset=paging.current if by_offset else None,
        more=paging.more,
        cursor=paging.next if by_cursor else paging.cursor,
        links={rel: (place,) for rel, place in links.items() if place},
        link_header=paging.link_header,
        next_header=paging.next_header,
        may_not_count=not paging.names_next_page,
        refuses_past_end=True,
        other_positions=tuple(name for name in _POSITIONS if settings.paging and name != way.param),
        selection=Selection(filter(None, [settings.select])),
        aliases=settings.names,
        syntax=Grammar(
            sort=settings.sort,
            order=settings.order,
            may_hide_direction=True,
            may_combine_repeats=True,
            search=(settings.search,) if settings.search else (),
            filter=settings.filter,
            commas=settings.commas,
            names=settings.names,
            attributes=settings.attributes,
        ),
    )
    return settings.applied_to(shape)
