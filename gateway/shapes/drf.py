"""Django REST framework, with its ordering and search filters and django-filter's lookups."""

from gateway.model.shape import Paging, Shape
from gateway.shapes.grammar import Grammar

SHAPE = Shape(
    records=("results",),
    pagings=(
        Paging(param="page", size="page_size"),
        Paging(type="offset", param="offset", size="limit"),
        Paging(type="link", param="cursor", size="page_size"),
    ),
    total=("count",),
    links={"next": ("next",), "previous": ("previous",)},
    refuses_past_end=True,
    syntax=Grammar(sort="ordering", search=("search",)),
)
