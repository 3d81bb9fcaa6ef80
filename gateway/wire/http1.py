"""How messages are framed in HTTP/1.1 (RFC 9112)."""

from itertools import chain

from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import SAFE_METHODS, Request

LAST_CHUNK = b"0\r\n\r\n"
_OWN = frozenset({"host", "content-length", "transfer-encoding"})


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
