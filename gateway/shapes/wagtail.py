"""Wagtail's API, version 2."""

import re
from collections.abc import Container, Iterator, Sequence
from typing import Any

from msgspec.structs import replace

from gateway.model.criteria import Clause, Group, any_of
from gateway.model.selection import Selection, Wider, gaps
from gateway.model.shape import Paging, Shape
from gateway.shapes.grammar import Grammar
from gateway.wire import query as q

_META = "type slug seo_title search_description show_in_menus first_published_at locale tags".split()
# Pages are searched by title, unless the site has indexed more.
_GRAMMAR = Grammar(sort="order", search=("search",), searched=("title",), names={x: f"meta.{x}" for x in _META})


def _syntax(query: q.Query) -> Iterator[Clause]:
    operator = tuple(param for param in query if param.name == "search_operator")
    for clause in _GRAMMAR(query):
        if clause.params[0].name == "search" and isinstance(terms := clause.condition, Group):
            is_any = q.last(operator, "search_operator") == "or" and terms.parts
            clause = replace(
                clause, params=clause.params + operator, condition=any_of(terms.parts) if is_any else terms
            )
        yield clause


class _Fields(Selection):
    """`fields=_,title,-id,related(title)`. A list has only a few fields unless it names more."""

    def wider(self, query: q.Query, records: Sequence[Any], needed: Sequence[str], embeds: Container[str]) -> Wider:
        # A field's path may depend on the page's type.
        with_type = [*needed, "meta.type"]
        added = gaps(records, with_type if self.selects(query) else needed)
        if not added:
            return Wider(query, ())
        text = q.last(query, "fields") or ""
        for path in with_type:
            if gaps(records, [path]):
                text = _with(text, [name for name in path.split(".") if name != "meta" and not name.isdigit()])
        return Wider(q.replaced(query, "fields", text), added)


def _with(text: str, names: Sequence[str]) -> str:
    """A value of `fields` that also names this path."""
    if not names:
        return text
    entries = [entry for entry in _entries(text) if entry != f"-{names[0]}"]
    own = next((entry for entry in entries if entry.partition("(")[0] == names[0]), names[0])
    inner = _with(own.partition("(")[2][:-1], names[1:])
    others = [entry for entry in entries if entry != own]
    if inner:
        return ",".join([*others, f"{names[0]}({inner})"])
    # Beside a star, Wagtail refuses a name without brackets.
    return ",".join(others if "*" in others else [*others, own])


def _entries(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    entries = [""]
    depth = 0
    for piece in re.findall(r"[^,()]+|.", text):
        depth += (piece == "(") - (piece == ")")
        if piece == "," and not depth:
            entries.append("")
        else:
            entries[-1] += piece
    return list(filter(None, entries))


SHAPE = Shape(
    records=("items",),
    pagings=(Paging(type="offset", param="offset", size="limit"),),
    default_size=20,
    max_size=100,
    total=("meta.total_count",),
    selection=_Fields(),
    syntax=_syntax,
)
