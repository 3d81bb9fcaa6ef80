"""Finds the lists below an API's root."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urljoin, urlsplit

from gateway.cli.onboarding.products import PRODUCTS
from gateway.cli.onboarding.products.product import Answer, Asking
from gateway.model.field_path import dig

_LINK = re.compile(r"(https?://|/)[^\s{}]*")
_ABOUT_ITSELF = ("self", "@id", "@context", "@type", "help", "docs", "profile", "curies")


def lists_below(root: Answer, host: str) -> Asking:
    """Returns the paths to try, or None where the answer is not a root's."""
    for product in PRODUCTS:
        if product.recognizes(root) and (found := (yield from product.lists_below(root))):
            return found
    if root.is_usable:
        return list(dict.fromkeys(_described(root) or _linked(root, host))) or None
    for product in PRODUCTS if root.status in (200, 404) or 300 <= root.status < 400 else ():
        paths = [f"{root.path.rstrip('/')}/{name}" for name in product.usual_lists]
        if paths and product.recognizes(answer := (yield paths[0], root.query)) and answer.is_usable:
            return paths
    return None


def _described(root: Answer) -> list[str]:
    """In an OpenAPI document, the paths that have records below them."""
    paths = dig(root.body, "paths") if dig(root.body, "openapi") or dig(root.body, "swagger") else None
    if type(paths) is not dict:
        return []
    server = next(iter(dig(root.body, "servers") or ()), None)
    base = urlsplit(str(dig(server, "url") or dig(root.body, "basePath") or "")).path.rstrip("/")
    readable = [path for path, operations in paths.items() if dig(operations, "get") is not None]
    parents = {match[1] for path in readable if (match := re.fullmatch(r"([^{]*)/\{[^/]*\}/?", path))}
    return [base + path for path in readable if path.rstrip("/") in parents]


def _linked(root: Answer, host: str) -> list[str]:
    """Where a body is little more than links to paths below its own."""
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
            yield from () if name in _ABOUT_ITSELF else _values(inner)
    elif type(value) is not bool:
        yield value
