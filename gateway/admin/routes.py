"""Finds the handler for a path under /_gateway/."""

from collections.abc import Awaitable, Callable, Mapping
from urllib.parse import unquote

from gateway.admin import page, translations
from gateway.admin.clipboard import redeem
from gateway.admin.purge import purge
from gateway.model.users import administrator
from gateway.pipeline.call import Call
from gateway.pipeline.dispatch import refuse_other_origins
from gateway.runtime.runtime import Runtime
from gateway.wire import headers as h
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response

Handler = Callable[..., Awaitable[Response]]


async def metrics(call: Call) -> Response:
    administrator(call.user)
    runtime = call.host.runtime
    headers = [("content-type", "text/plain; version=0.0.4; charset=utf-8")]
    return Response(200, headers, runtime.metrics.render(call.site.name, runtime.cache_bytes))


PROBES = ("health", "ready")
ROUTES: Mapping[str, Mapping[str, Handler]] = {
    "": {"GET": page.index},
    "static/{name}": {"GET": page.static},
    "session": {"GET": page.session},
    "texts": {"GET": page.texts},
    "export": {"GET": page.download},
    "import": {"POST": page.upload},
    "metrics": {"GET": metrics},
    "purge": {"POST": purge},
    "clipboard/{token}": {"GET": redeem},
    "coverage": {"GET": translations.get_coverage},
    "translations/{resource}/{id}/{locale}": {
        "GET": translations.get,
        "PUT": translations.put,
        "DELETE": translations.delete,
    },
}


def probe(runtime: Runtime, name: str) -> Response:
    """A failed upstream, store or Redis fails every instance alike. In rotation, they can still degrade as designed."""
    links = {"store": runtime.change_log, "redis": runtime.redis} if name == "ready" else {}
    checks = {part: "up" if link.is_up else "down" for part, link in links.items() if link}
    response = json_response(
        {"service": "locale-gateway", "status": "degraded" if "down" in checks.values() else "ok", **checks}
    )
    response.headers.append(("cache-control", "no-store"))
    return response


async def answer(call: Call, path: str) -> Response:
    handlers, arguments = _match(path)
    if not handlers or not call.host.runtime.config.credentials:
        raise Problem(404, "The gateway has no such route.")
    method = "GET" if call.request.method == "HEAD" else call.request.method
    if method not in handlers:
        raise Problem(405, f"This route takes {', '.join(handlers)}.", headers=[("allow", ", ".join(handlers))])
    if method != "GET":
        refuse_other_origins(call)
    response = await handlers[method](call, *arguments)
    response.headers = h.overridden(
        response.headers, [("cache-control", "no-store"), ("x-content-type-options", "nosniff")]
    )
    return response


def _match(path: str) -> tuple[Mapping[str, Handler], list[str]]:
    segments = path.split("/")
    for pattern, handlers in ROUTES.items():
        wanted = pattern.split("/")
        if len(wanted) == len(segments):
            pairs = list(zip(wanted, segments, strict=True))
            if all(segment if part.startswith("{") else part == segment for part, segment in pairs):
                return handlers, [unquote(segment) for part, segment in pairs if part.startswith("{")]
    return {}, []
