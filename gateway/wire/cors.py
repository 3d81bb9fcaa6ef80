"""Cross-origin answers for the API."""

from collections.abc import Container

from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import Request, Response

_OWN = frozenset({"access-control-allow-origin", "access-control-allow-credentials"})
_EXPOSED = (
    "ETag",
    "Link",
    "Location",
    "X-Total-Count",
    "X-Locale-Degraded",
    "X-Locale-Paging",
    "X-Locale-Query",
    "X-Locale-Warning",
    "Retry-After",
)


def is_preflight(request: Request) -> bool:
    return request.method == "OPTIONS" and h.get(request.headers, "access-control-request-method") is not None


def preflight(request: Request) -> Response:
    """Allows what was asked: whether the origin may call at all is `with_cors`'s decision."""
    asked = h.tokens(h.get(request.headers, "access-control-request-headers"))
    method = h.get(request.headers, "access-control-request-method") or "GET"
    headers = [("access-control-max-age", "600")]
    methods = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", method)
    headers = h.with_tokens(headers, "access-control-allow-methods", methods)
    headers = h.with_tokens(
        headers, "access-control-allow-headers", ("Content-Type", "Authorization", "X-Locale", *asked)
    )
    return Response(204, headers)


def not_asking_for(headers: h.Headers, names: Container[str]) -> h.Headers:
    """A preflight's headers, no longer asking to send `names`. The upstream never gets those, and might refuse."""
    asked = h.tokens(h.get(headers, "access-control-request-headers"))
    rest = [name for name in asked if name.lower() not in names]
    if rest == asked:
        return headers
    others = h.without(headers, ("access-control-request-headers",))
    return [*others, ("access-control-request-headers", ",".join(rest))] if rest else others


def grants(headers: h.Headers) -> h.Headers:
    """The headers by which a response lets a page read it."""
    found = [header for header in headers if header[0] in _OWN or header[0] == "access-control-expose-headers"]
    return found if h.get(found, "access-control-allow-origin") else []


def with_cors(headers: h.Headers, origin: str | None, origins: Container[str], credentials: bool) -> h.Headers:
    headers = h.without(headers, _OWN)
    if origin is None:
        return headers
    if origin.lower() in origins:
        headers.append(("access-control-allow-origin", origin))
        if credentials:
            headers.append(("access-control-allow-credentials", "true"))
    elif "*" in origins:
        headers.append(("access-control-allow-origin", "*"))
    else:
        return headers
    return h.with_tokens(headers, "access-control-expose-headers", _EXPOSED)


def refuse_other_origins(asked: h.ByName, own_host: str, allowed: Container[str] = ()) -> None:
    """For a write by one of the gateway's users. It must come from no page, the gateway's own, or an allowed origin."""
    origin = asked.get("origin")
    relation = asked.get("sec-fetch-site")
    if origin is None or origin.lower() in allowed:
        return
    # Older browsers send no Sec-Fetch-Site.
    is_own_page = relation == "same-origin" if relation else origin.lower().partition("://")[2] == own_host
    if not is_own_page:
        raise Problem(403, "A page from another origin cannot write as one of the gateway's users.")
