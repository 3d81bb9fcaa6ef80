"""Cross-origin answers for the API."""

from gateway.config.settings import Cors
from gateway.wire import headers as h
from gateway.wire.messages import Request, Response

_OWN = frozenset({"access-control-allow-origin", "access-control-allow-credentials"})
_EXPOSED = ("ETag", "Link", "Location", "X-Total-Count", "X-Locale-Degraded", "X-Locale-Paging")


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


def with_cors(headers: h.Headers, origin: str | None, cors: Cors) -> h.Headers:
    headers = h.without(headers, _OWN)
    if origin is None:
        return headers
    if origin.lower() in cors.origins:
        headers.append(("access-control-allow-origin", origin))
        if cors.credentials:
            headers.append(("access-control-allow-credentials", "true"))
    elif "*" in cors.origins:
        headers.append(("access-control-allow-origin", "*"))
    else:
        return headers
    return h.with_tokens(headers, "access-control-expose-headers", _EXPOSED)
