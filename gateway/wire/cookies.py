"""Cookies on their way through the gateway (RFC 6265)."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gateway.wire import paths
from gateway.wire.headers import Headers

_PATH = re.compile(r";[ \t]*path[ \t]*(?:=([^;]*))?(?=;|$)", re.IGNORECASE)


def line_without(line: str, is_dropped: Callable[[str], object]) -> str:
    """A Cookie header's value without the cookies of some names. The rest keep their bytes."""
    kept = [pair for pair in line.split(";") if not is_dropped(pair.partition("=")[0].strip(" \t"))]
    return ";".join(kept).lstrip(" \t")


def without(headers: Headers, is_dropped: Callable[[str], object]) -> Headers:
    lines = ((name, line_without(value, is_dropped) if name == "cookie" else value) for name, value in headers)
    return [(name, value) for name, value in lines if value or name != "cookie"]


class Bases(NamedTuple):
    """Where clients find what the upstream serves. No path has a closing slash."""

    upstream: str
    api_prefix: str
    site: str
    """The public path that stands for `upstream`."""
    languages: Sequence[str]
    """The further public paths under which the API is served."""


def rescoped(set_cookie: str, request_path: str, bases: Bases) -> list[str]:
    """One Set-Cookie value for each public path that stands for the cookie's path at the upstream.

    `request_path` is below the upstream's own path. A single cookie for `/` would reach more than the upstream meant.
    """
    stated = next(reversed(_PATH.findall(set_cookie)), "").strip(" \t")
    is_stated = stated.startswith("/")
    # Section 5.1.4: without a path, it holds for the request's folder.
    folder = (bases.upstream + request_path).rpartition("/")[0] or "/"
    path = stated if is_stated else folder
    if path == "/" and (is_stated or bases.api_prefix):
        return [set_cookie]
    public = _public_paths(path, bases)
    if public == [path] and (is_stated or path != "/"):
        return [set_cookie]
    bare = _PATH.sub("", set_cookie)
    return [set_cookie if each == stated else f"{bare}; Path={each}" for each in public]


def _public_paths(path: str, bases: Bases) -> list[str]:
    if paths.below(bases.upstream or "/", path.rstrip("/")):
        return [bases.site or "/"]
    inner = paths.below(path, bases.upstream)
    # An app that does not know where it is mounted leaves that part out.
    relative = inner or path
    reaches_api = paths.below(relative, bases.api_prefix) or paths.below(bases.api_prefix, relative.rstrip("/"))
    if not reaches_api:
        return [bases.site + inner if inner else path]
    return list(dict.fromkeys(base + relative for base in (bases.site, *bases.languages)))
