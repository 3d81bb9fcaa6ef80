"""Query strings that keep their spelling: what the gateway does not touch goes on byte for byte."""

from collections.abc import Container
from operator import attrgetter
from typing import NamedTuple
from urllib.parse import quote, unquote_plus


class Param(NamedTuple):
    name: str
    value: str
    raw: str

    @property
    def root(self) -> str:
        """`filters` for `filters[title][$eq]`."""
        return self.name.partition("[")[0]


Query = tuple[Param, ...]
_RAW = attrgetter("raw")


def parse(text: str) -> Query:
    if not text:
        return ()
    params = []
    for raw in text.split("&"):
        name, _, value = raw.partition("=")
        if "%" in raw or "+" in raw:
            name = unquote_plus(name)
            value = unquote_plus(value)
        params.append(Param(name, value, raw))
    return tuple(params)


def param(name: str, value: object) -> Param:
    return Param(name, str(value), f"{quote(name, safe='')}={quote(str(value), safe=',')}")


def text(query: Query) -> str:
    return "&".join(map(_RAW, query))


def target(path: str, query: Query) -> str:
    return f"{path}?{text(query)}" if query else path


def last(query: Query, name: str | None) -> str | None:
    for p in reversed(query):
        if p.name == name:
            return p.value
    return None


def without(query: Query, names: Container[str | None]) -> Query:
    return tuple([p for p in query if p.name not in names])


def replaced(query: Query, name: str, value: object) -> Query:
    return (*without(query, (name,)), param(name, value))


def overridden(query: Query, others: Query) -> Query:
    return without(query, {p.name for p in others}) + others if others else query


def written(text: str) -> Query:
    """A query as a person wrote it in the configuration."""
    return parse(encoded(text.lstrip("?")))


def encoded(text: str) -> str:
    """Escape what a person wrote into a query that cannot be sent as it is, and nothing else."""
    return quote(text, safe="%&=,[]$:/@+*!'();?")
