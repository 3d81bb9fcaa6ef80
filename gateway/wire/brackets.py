"""Parameters whose names nest in brackets, as the qs library reads them."""

import re
from collections.abc import Iterable
from typing import Any

from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.query import Param, Query

_DEEPEST = 20

Tree = dict[str, Any]


def steps(param: Param) -> list[str]:
    """The names in brackets."""
    return re.findall(r"\[([^\[\]]*)\]", param.name)


def tree_of(params: Iterable[Param]) -> Tree:
    """The values at a node are under the empty name."""
    tree: Tree = {}
    for param in params:
        if len(path := steps(param)) > _DEEPEST:
            raise Problem(400, f"{param.root} may be nested at most {_DEEPEST} levels deep.")
        node = tree
        for step in filter(None, path):
            node = node.setdefault(step, {})
        node.setdefault("", []).append(param.value)
    return tree


def values_in(node: Tree) -> list[str]:
    return [value for name, child in node.items() for value in (values_in(child) if name else child)]


def bracketed(name: str, value: Any) -> Query:
    """A JSON value as parameters."""
    if type(value) is list:
        value = dict(enumerate(value)) or ""
    if type(value) is dict:
        return tuple(found for key, inner in value.items() for found in bracketed(f"{name}[{key}]", inner))
    return (q.param(name, value if type(value) is str else jsontext.encode(value).decode()),)
