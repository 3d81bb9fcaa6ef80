"""Strapi 5's REST API."""

from gateway.model.shape import Paging, Shape
from gateway.shapes.strapi.filters import syntax
from gateway.shapes.strapi.populate import Populating

SHAPE = Shape(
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
    selection=Populating(),
    syntax=syntax,
)
