"""Content codings, with a bound on how far a body may inflate."""

import zlib

from gateway.wire import headers as h
from gateway.wire.memo import remembering

_GZIP = 16 + zlib.MAX_WBITS
_LEVEL = 4
_WORTH_COMPRESSING = 1024


class BodyTooLarge(ValueError):
    pass


def coding_of(headers: h.Headers) -> str | None:
    return coding_named(h.get(headers, "content-encoding") or "")


@remembering
def coding_named(content_encoding: str) -> str | None:
    coding = content_encoding.strip().lower()
    return None if coding in ("", "identity") else coding.removeprefix("x-")


def accepts_gzip(asked: h.ByName) -> bool:
    return _allows_gzip(asked.get("accept-encoding", ""))


@remembering
def _allows_gzip(accepted: str) -> bool:
    weights = dict(h.weighted(accepted))
    return weights.get("gzip", weights.get("*", 0)) > 0


def compressible(fields: h.ByName, size: int) -> bool:
    if size < _WORTH_COMPRESSING or coding_named(fields.get("content-encoding", "")):
        return False
    if "no-transform" in fields.get("cache-control", ""):
        return False
    kind, _ = h.type_and_charset(fields.get("content-type", ""))
    return kind.startswith("text/") or kind.endswith(("json", "xml", "javascript"))


def compress(body: bytes) -> bytes:
    return zlib.compress(body, _LEVEL, _GZIP)


def decompress(body: bytes, coding: str | None, limit: int) -> bytes:
    """Raises TooLarge past `limit`, and ValueError for a damaged body or an unknown coding."""
    if coding == "gzip":
        body = _inflate(body, _GZIP, limit)
    elif coding == "deflate":
        # Some servers leave out the zlib wrapper that the name promises.
        body = _inflate(body, zlib.MAX_WBITS if _has_zlib_header(body) else -zlib.MAX_WBITS, limit)
    elif coding is not None:
        raise ValueError("its content coding is neither gzip nor deflate")
    if len(body) > limit:
        raise BodyTooLarge
    return body


def _has_zlib_header(body: bytes) -> bool:
    """RFC 1950 section 2.2: the method is 8, and the first two bytes are a multiple of 31."""
    return bool(body) and body[0] & 0x0F == 8 and int.from_bytes(body[:2]) % 31 == 0


def _inflate(data: bytes, window: int, limit: int) -> bytes:
    body = bytearray()
    while data:
        inflater = zlib.decompressobj(window)
        try:
            body += inflater.decompress(data, limit + 1 - len(body))
        except zlib.error:
            raise ValueError("its compressed data is damaged") from None
        if len(body) > limit:
            raise BodyTooLarge
        if not inflater.eof:
            raise ValueError("its compressed data is cut short")
        data = inflater.unused_data.lstrip(b"\0")
    return bytes(body)
