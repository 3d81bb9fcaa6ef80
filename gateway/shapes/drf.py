"""Django REST framework, with its ordering and search filters and django-filter's lookups."""

from collections.abc import Iterator

from gateway.model.criteria import (
    Clause,
    Compare,
    Condition,
    Operator,
    Search,
    SortKey,
    Unsupported,
    all_of,
    any_of,
    by_name,
    negated,
)
from gateway.model.shape import Paging, Shape
from gateway.wire.query import Query

_TEXT_LOOKUPS: dict[str, Operator] = {"exact": "eq", "contains": "contains", "startswith": "starts", "endswith": "ends"}
_OTHER_LOOKUPS = frozenset({"regex", "iregex", "range", "search", "unaccent", "trigram_similar"})


def syntax(query: Query, sort: str | None = "ordering", search: str | None = "search") -> Iterator[Clause]:
    for name, params in by_name(query):
        value = params[-1].value
        if name == sort:
            terms = [term.strip() for term in value.split(",") if term.strip()]
            yield Clause(
                params, sort=tuple(SortKey(term.lstrip("-").replace("__", "."), term[0] == "-") for term in terms)
            )
        elif name == search:
            # Words count one by one, unless they are in quotes.
            parts = enumerate(value.split('"'))
            terms = [term for n, part in parts for term in ([part] if n % 2 else part.replace(",", " ").split())]
            yield Clause(params, all_of(map(Search, terms)))
        elif value:
            yield Clause(params, _lookup(name, value))


def _lookup(name: str, value: str) -> Condition:
    path, _, lookup = name.rpartition("__")
    field = path.replace("__", ".")
    match lookup if path else "":
        case "lt" | "lte" | "gt" | "gte" as operator:
            return Compare(field, operator, value)
        case "in":
            return any_of(Compare(field, "eq", choice) for choice in value.split(","))
        case "isnull":
            return Compare(field, "null") if value.lower() in ("true", "1") else negated(Compare(field, "null"))
        case text if text.removeprefix("i") in _TEXT_LOOKUPS:
            return Compare(field, _TEXT_LOOKUPS[text.removeprefix("i")], value, text[0] == "i")
        case other if other in _OTHER_LOOKUPS:
            return Unsupported(field, f"__{other} is not supported")
    return Compare(name.replace("__", "."), "default", value)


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
    syntax=syntax,
)
