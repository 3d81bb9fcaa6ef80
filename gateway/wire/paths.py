"""URL paths: making them safe to forward, and the patterns of resources."""

import re
from typing import TypeGuard
from urllib.parse import quote, unquote

from gateway.wire.errors import Problem

_HIDDEN_PARENT = re.compile(r"(?:^|[/\\])\.\.(?:$|[/\\;])")
_PLACEHOLDER = re.compile(r"\{id(:path)?\}")
_PATH_CHARACTERS = "/@:!$&'()*+,;=%"


def normalized(path: str) -> str:
    """Resolve dot segments (RFC 3986 section 5.2.4), so that no path climbs above the upstream's."""
    if not path.startswith("/"):
        raise Problem(400, "The request target must be a path.")
    if "." not in path and "%2e" not in path.lower():
        return path
    kept: list[str] = []
    segment = ""
    for raw in path[1:].split("/"):
        segment = unquote(raw)
        if segment == "..":
            del kept[-1:]
        elif _HIDDEN_PARENT.search(segment):
            raise Problem(400, "A path segment hides '..' behind an encoded separator.")
        elif segment != ".":
            kept.append(raw)
    return "/" + "/".join([*kept, ""] if segment in (".", "..") else kept)


def encoded(path: str) -> str:
    return quote(path, safe=_PATH_CHARACTERS) if path else path


def below(path: str, prefix: str) -> str | None:
    """The rest of `path` after whole segments of `prefix` (which has no closing slash), or None."""
    if not path.startswith(prefix):
        return None
    rest = path[len(prefix) :]
    return (rest or "/") if rest[:1] in ("", "/") else None


def canonical(path: str) -> str:
    """One spelling for paths that servers treat alike. An encoded slash stays apart from a real one."""
    if "%" in path:
        path = "/".join(unquote(part).replace("%", "%25").replace("/", "%2F") for part in path.split("/"))
    return path.rstrip("/")


def ancestors(path: str) -> list[str]:
    """`/a/b` and `/a` for `/a/b/`. Only the first segments count, so a long path costs no more."""
    parts = canonical(path).split("/")[:16]
    return ["/".join(parts[:length]) for length in range(len(parts), 1, -1)]


def is_url(value: object) -> TypeGuard[str]:
    return type(value) is str and value.startswith(("http://", "https://"))


def last_segment(url: str) -> str:
    return unquote(url.partition("?")[0].rstrip("/").rpartition("/")[2])


def plurals(word: str) -> list[str]:
    """What the path of a list of such things may be called, the likeliest first."""
    if re.search("[^aeiou]y$", word):
        return [f"{word[:-1]}ies", f"{word}s"]
    return [f"{word}es", f"{word}s"] if re.search("(s|x|ch|sh)$", word) else [f"{word}s"]


class Pattern:
    """A path in which `{id}` stands for one segment and `{id:path}` for several."""

    def __init__(self, text: str) -> None:
        before, *rest = _PLACEHOLDER.split(text)
        if not text.startswith("/") or len(rest) > 2 or re.search(r"[{}?#]", _PLACEHOLDER.sub("", text)):
            raise ValueError("write a path that starts with /, has no query, and holds {id} or {id:path} at most once")
        self.text = text
        self.has_id = bool(rest)
        self.spans_segments = bool(rest and rest[0])
        self._before = before
        self._after = rest[1] if rest else ""
        if self.has_id:
            start = re.escape(before) + ("(.+)" if self.spans_segments else "([^/]+)")
        else:
            # The empty group makes `match` give "" for the id.
            start = re.escape(before.rstrip("/")) + "()"
        self._match = re.compile(start + re.escape(self._after.rstrip("/"))).fullmatch

    def match(self, canonical_path: str) -> str | None:
        """The id in the path ("" if the pattern has none), or None."""
        found = self._match(canonical_path)
        return unquote(found[1]) if found else None

    def fill(self, record_id: str = "") -> str:
        if not self.has_id:
            return encoded(self.text)
        value = quote(record_id.strip("/"), safe="/@:") if self.spans_segments else quote(record_id, safe="@:")
        path = encoded(self._before) + value + encoded(self._after)
        if not value or normalized(path) != path:
            raise Problem(404, "No record has this id.")
        return path
