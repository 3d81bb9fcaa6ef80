"""Validators, conditional requests and ranges (RFC 9110 sections 8.8, 13 and 14)."""

import re

from xxhash import xxh3_128_hexdigest

from gateway.cache.directives import timestamp
from gateway.wire import headers as h
from gateway.wire.messages import Response

CONDITIONS = frozenset({"if-match", "if-none-match", "if-modified-since", "if-unmodified-since", "if-range", "range"})
OWN_ETAG = '"lg-'

_ETAG = re.compile(r'(?:W/)?("[^"]*")|([^\s,]+)')
_RANGE = re.compile(r"bytes=(\d{0,18})-(\d{0,18})", re.ASCII)
_DESCRIBE_BODY = frozenset({"content-length", "content-type", "content-encoding", "content-range"})


def etag_of(body: bytes) -> str:
    return f'{OWN_ETAG}{xxh3_128_hexdigest(body)[:24]}"'


def gzip_etag(etag: str) -> str:
    return f'{etag[:-1]}-gzip"'


def matches(condition: str, etag: str | None) -> bool:
    """Weak comparison. The gateway's own tag also stands for its gzip form."""
    listed = _opaque(condition)
    return "*" in listed or (etag is not None and not listed.isdisjoint(_opaque(etag)))


def _opaque(text: str) -> set[str]:
    found = (quoted or bare for quoted, bare in _ETAG.findall(text))
    return {tag.replace('-gzip"', '"') if tag.startswith(OWN_ETAG) else tag for tag in found}


def is_unmodified(asked: h.ByName, response: h.Headers) -> bool:
    if (condition := asked.get("if-none-match")) is not None:
        return matches(condition, h.get(response, "etag"))
    if "if-modified-since" not in asked:
        return False
    since = timestamp(asked["if-modified-since"])
    modified = timestamp(h.get(response, "last-modified"))
    return since is not None and modified is not None and modified <= since


def not_modified(headers: h.Headers) -> Response:
    return Response(304, h.without(headers, _DESCRIBE_BODY))


def ranged(asked: h.ByName, response: Response) -> Response:
    """One range of a whole response. Any other Range is ignored, as the RFC allows."""
    match = _RANGE.fullmatch(asked.get("range", ""))
    if match is None or not (match[1] or match[2]) or (match[1] and match[2] and int(match[2]) < int(match[1])):
        return response
    if (condition := asked.get("if-range")) is not None:
        current = (h.get(response.headers, "etag"), h.get(response.headers, "last-modified"))
        if condition.startswith("W/") or condition not in current:
            return response
    size = len(response.body)
    start = int(match[1]) if match[1] else max(0, size - int(match[2]))
    end = min(size, int(match[2]) + 1) if match[1] and match[2] else size
    headers = h.without(response.headers, ("content-length", "content-range"))
    if start >= end:
        return Response(416, [("content-range", f"bytes */{size}")])
    return Response(206, [*headers, ("content-range", f"bytes {start}-{end - 1}/{size}")], response.body[start:end])
