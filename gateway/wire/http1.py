"""How messages are framed in HTTP/1.1 (RFC 9112)."""

import re
from itertools import chain

from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import SAFE_METHODS, Request

LAST_CHUNK = b"0\r\n\r\n"
_OWN = frozenset({"host", "content-length", "transfer-encoding"})
_COMPRESSIONS = frozenset({"gzip", "x-gzip", "deflate", "compress", "x-compress", "br", "zstd"})
_METHODS_WITH_BODY = frozenset({"POST", "PUT", "PATCH"})
_END_OF_HEAD = re.compile(rb"\n\r?\n")
_INTERIM = re.compile(rb"\s*HTTP/1\.\d 1")
_LENGTH_LINE = re.compile(rb"\ncontent-length:([^\n]*)", re.IGNORECASE)


def is_chunked(request: Request) -> bool:
    return request.stream is not None and h.content_length(request.headers) is None


def request_head(request: Request, host: str, base_path: str) -> bytes:
    """The target and the headers keep their bytes. Only the body's framing is the gateway's own."""
    target = base_path + request.target
    lines = [f"{request.method} {target} HTTP/1.1", f"host: {host}"]
    lines += [f"{name}: {value}" for name, value in request.headers if name not in _OWN]
    if request.stream is not None:
        length = h.content_length(request.headers)
        lines.append("transfer-encoding: chunked" if length is None else f"content-length: {length}")
    elif request.body or request.method not in SAFE_METHODS:
        lines.append(f"content-length: {len(request.body)}")
    text = "".join(lines)
    if " " in target or "\r" in text or "\n" in text:
        raise Problem(400, "The request has a line break in a header, or a space in its target.")
    return ("\r\n".join(lines) + "\r\n\r\n").encode("latin-1")


def field_lines(headers: h.Headers) -> bytes | None:
    """None if a header has a character that needs a closer look, such as a line break."""
    if not "".join(chain(*headers)).isprintable():
        return None
    return "".join([f"{name}: {value}\r\n" for name, value in headers]).encode("latin-1")


def chunk(data: bytes) -> bytes:
    return b"%x\r\n%b\r\n" % (len(data), data)


def ends_with_connection(headers: h.Headers) -> bool:
    """Whether a response's body has no framing of its own (section 6.3)."""
    if (codings := h.get(headers, "transfer-encoding")) is not None:
        return not codings.lower().rstrip().endswith("chunked")
    return h.get(headers, "content-length") is None


def is_compressed_in_transfer(headers: h.Headers) -> bool:
    """A server may do that only for a client that has sent TE, which the gateway never does (section 7.4)."""
    codings = h.get(headers, "transfer-encoding")
    return codings is not None and not _COMPRESSIONS.isdisjoint(h.tokens(codings.lower()))


def may_be_unread(request: Request, status: int) -> bool:
    """Whether a server may have answered without reading the body. A careless one takes it for the next request."""
    if not request.body and request.stream is None:
        return False
    return status >= 300 or request.method not in _METHODS_WITH_BODY


def with_one_length(received: bytes) -> bytes | None:
    """The start of a response, with equal Content-Lengths merged (section 6.3). None until its head is complete."""
    start = 0
    while end := _END_OF_HEAD.search(received, start):
        if not _INTERIM.match(received, start):
            return _merged_lengths(received[start : end.start()]) + received[end.start() :]
        start = end.end()
    return None


def _merged_lengths(head: bytes) -> bytes:
    lengths: set[bytes] = {value.strip() for line in _LENGTH_LINE.findall(head) for value in line.split(b",")}
    if len(lengths) != 1:
        return head
    return _LENGTH_LINE.sub(b"", head) + b"\ncontent-length: " + lengths.pop() + b"\r"
