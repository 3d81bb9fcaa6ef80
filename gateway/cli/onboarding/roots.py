"""Finds the lists below an API's root."""

import re
from collections.abc import Collection, Iterator
from typing import Any
from urllib.parse import urljoin, urlsplit

from gateway.cli.onboarding.products import PRODUCTS
from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.model.field_path import dig
from gateway.model.selection import objects_in

_LINK = re.compile(r"(https?://|/)[^\s{}]*")
_ITEM = re.compile(r"([^{]*)/\{[^/]*\}/?")
_ABOUT_ITSELF = ("self", "@id", "@context", "@type", "help", "docs", "schema", "profile", "curies")


def lists_below(root: Probe, host: str) -> Asking:
    """Returns the paths to try, or None where the answer is not a root's."""
    for product in PRODUCTS:
        if product.recognizes(root) and (found := (yield from product.lists_below(root))):
            return found
    if root.is_usable:
        return list(dict.fromkeys(_described(operations_in(root)) or _linked(root, host))) or None
    if root.status not in (200, 404) and not 300 <= root.status < 400:
        return None
    for product in PRODUCTS:
        paths = [f"{root.path.rstrip('/')}/{name}" for name in product.usual_lists]
        if paths and product.recognizes(answer := (yield paths[0], root.query)) and answer.is_usable:
            return (yield from product.lists_below(answer)) or paths
    return None


def operations_in(root: Probe) -> dict[str, tuple[str, ...]]:
    """In an OpenAPI document, each path that can be read, with the names in its query."""
    paths = dig(root.body, "paths") if dig(root.body, "openapi") or dig(root.body, "swagger") else None
    if type(paths) is not dict:
        return {}
    server = next(iter(dig(root.body, "servers") or ()), None)
    base = urlsplit(str(dig(server, "url") or dig(root.body, "basePath") or "")).path.rstrip("/")

    def names(item: Any) -> tuple[str, ...]:
        params = objects_in([dig(item, "parameters"), dig(item, "get.parameters")])
        resolved = (dig(root.body, str(x["$ref"])[2:].replace("/", ".")) if "$ref" in x else x for x in params)
        return tuple(str(x.get("name")) for x in objects_in(resolved) if x.get("in") == "query")

    return {base + path: names(item) for path, item in paths.items() if dig(item, "get") is not None}


def not_tried(readable: Collection[str]) -> dict[str, str]:
    """The paths that are neither a list nor its item, each with why it is not asked. A GET may have side effects."""
    lists = set(_described(readable))
    reasons = {}
    for path in readable:
        if "{" not in path and path not in lists:
            reasons[path] = "has no item path below it; name it too if it holds text"
        elif "{" in path and not ((item := _ITEM.fullmatch(path)) and {item[1], f"{item[1]}/"} & lists):
            reasons[path] = "needs an id; add it by hand if it holds text"
    return reasons


def _described(readable: Collection[str]) -> list[str]:
    """The paths that have records below them."""
    parents = {match[1] for path in readable if (match := _ITEM.fullmatch(path))}
    return [path for path in readable if path.rstrip("/") in parents]


def _linked(root: Probe, host: str) -> list[str]:
    """The paths below the root that its body links to, if it is little more than such links."""
    values = list(_values(root.body)) if type(root.body) is dict else []
    links = [urlsplit(urljoin(root.path, value)) for value in values if type(value) is str and _LINK.fullmatch(value)]
    stem = root.path.rstrip("/") + "/"
    below = [
        link.path for link in links if link.netloc in ("", host) and link.path.startswith(stem) and link.path != stem
    ]
    return below if 2 * len(below) >= len(values) else []


def _values(value: Any) -> Iterator[Any]:
    if type(value) is dict:
        for name, inner in value.items():
            if name not in _ABOUT_ITSELF:
                yield from _values(inner)
    elif type(value) is not bool:
        yield value
