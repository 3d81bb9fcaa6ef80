"""The probes and the metrics."""

from starlette.requests import Request
from starlette.responses import Response

from gateway.admin.visit import Visit, json_answer
from gateway.model.users import administrator
from gateway.runtime.runtime import Runtime


async def health(request: Request) -> Response:
    return _status({})


async def ready(request: Request) -> Response:
    """A failed upstream, store or Redis fails every instance alike. In rotation, they can still degrade as designed."""
    runtime: Runtime = request.state.runtime
    links = {"store": runtime.change_log, "redis": runtime.redis}
    return _status({part: "up" if link.is_up else "down" for part, link in links.items() if link})


def _status(checks: dict[str, str]) -> Response:
    status = "degraded" if "down" in checks.values() else "ok"
    return json_answer({"service": "locale-gateway", "status": status, **checks}, {"cache-control": "no-store"})


async def metrics(visit: Visit, request: Request) -> Response:
    administrator(visit.user)
    text = visit.runtime.metrics.render(visit.site.name, visit.runtime.cache_bytes)
    return Response(text, media_type="text/plain; version=0.0.4; charset=utf-8")
