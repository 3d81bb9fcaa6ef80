"""The Starlette app under /_gateway/."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from http import HTTPMethod
from importlib import import_module
from urllib.parse import unquote

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from gateway.admin import files, operations, page, texts, translations, website
from gateway.admin.purge import purge
from gateway.admin.visit import Visit, incoming
from gateway.model.users import signed_in
from gateway.pipeline.failures import failure_response
from gateway.translating.originals import has_catalog
from gateway.upstream.inprocess import AppFailure
from gateway.wire import cors, messages
from gateway.wire import headers as h
from gateway.wire.errors import ClientLeft, Problem

Handler = Callable[..., Awaitable[Response]]
"""Takes the visit, the request, and the path's parameters in their order."""

PROBES = {"health": operations.health, "ready": operations.ready}
"""They belong to no site, and find the runtime in the request's state."""


def _on_catalog(module: str, name: str) -> Handler:
    """These modules need SQLAlchemy, which is loaded only where a store is used."""

    async def handler(visit: Visit, request: Request) -> Response:
        signed_in(visit.user)
        if not has_catalog(visit.site):
            raise Problem(409, "This site has no catalog, since none of its resources reads the store.")
        loaded: Handler = getattr(import_module(f"gateway.admin.{module}"), name)
        return await loaded(visit, request)

    return handler


ROUTES: Mapping[str, Mapping[str, Handler]] = {
    "": {"GET": page.index},
    "static/{name}": {"GET": page.static},
    "session": {"GET": page.session},
    "progress": {"GET": _on_catalog("browsing", "get_progress")},
    "renew": {"POST": _on_catalog("browsing", "renew")},
    "records": {"GET": _on_catalog("browsing", "get_records")},
    "neighbour": {"GET": _on_catalog("browsing", "get_neighbour")},
    "record": {"GET": _on_catalog("editing", "get_record"), "POST": _on_catalog("editing", "post_record")},
    "publish": {"POST": _on_catalog("editing", "publish")},
    "suggestions": {"GET": _on_catalog("editing", "get_suggestions"), "POST": _on_catalog("editing", "ask_engine")},
    "preview": {"POST": _on_catalog("editing", "post_preview")},
    "history": {"GET": _on_catalog("history", "get_history")},
    "change": {"GET": _on_catalog("changes", "get_change")},
    "drafts": {"GET": _on_catalog("review", "get_drafts")},
    "versions": {"GET": _on_catalog("history", "get_versions")},
    "undo": {"POST": _on_catalog("history", "post_undo")},
    "texts": {"GET": texts.get},
    "export": {"GET": files.download},
    "import": {"POST": files.upload},
    "metrics": {"GET": operations.metrics},
    "purge": {"POST": purge},
    "clipboard/{token}": {"GET": translations.get_clipboard},
    "coverage": {"GET": translations.get_coverage},
    "translations/{resource}/{id}/{locale}": {
        "GET": translations.get,
        "PUT": translations.put,
        "DELETE": translations.delete,
    },
}
FOR_VISITORS: Mapping[str, Handler] = {
    "languages": website.languages,
    "resolve": website.resolve,
    "sitemap.xml": website.get_sitemap,
}
"""They need no user."""


async def _for_visitors(handler: Handler, request: Request) -> Response:
    visit: Visit = request.state.visit
    asked = incoming(request)
    if cors.is_preflight(asked):
        response = _starlettes(cors.preflight(asked))
    else:
        try:
            response = await handler(visit, request)
        except Exception as error:
            response = _failure(request, error)
    response.headers.update({"cache-control": "no-store", "x-content-type-options": "nosniff"})
    if allowed := visit.site.cors:
        origin = request.headers.get("origin")
        headers = cors.with_cors(h.decoded(response.raw_headers), origin, allowed.origins, allowed.credentials)
        response.raw_headers = h.encoded(headers)
    return response


async def _endpoint(handlers: Mapping[str, Handler], request: Request) -> Response:
    visit: Visit = request.state.visit
    method = "GET" if request.method == "HEAD" else request.method
    if not visit.runtime.config.credentials:
        raise HTTPException(404)
    try:
        if method != "GET":
            cors.refuse_other_origins(h.by_name(h.decoded(request.headers.raw)), visit.address.host)
        response = await handlers[method](visit, request, *map(unquote, request.path_params.values()))
    except (AppFailure, ClientLeft, HTTPException):
        raise
    except Exception as error:
        return _failure(request, error)
    response.headers.update({"cache-control": "no-store", "x-content-type-options": "nosniff"})
    return response


async def _unrouted(request: Request, error: Exception) -> Response:
    """Starlette's 404 and 405, in the form of the site's dialect. With no users, no route exists."""
    listed = (error.headers or {}).get("Allow") if isinstance(error, HTTPException) else None
    if not request.state.visit.runtime.config.credentials:
        return _failure(
            request, Problem(404, "The gateway has no such route. Its admin page needs `users` in sites.yaml.")
        )
    if not listed:
        return _failure(request, Problem(404, "The gateway has no such route."))
    allowed = ", ".join(method for method in ("GET", "POST", "PUT", "DELETE") if method in listed)
    return _failure(request, Problem(405, f"This route takes {allowed}.", headers=[("allow", allowed)]))


def _failure(request: Request, error: Exception) -> Response:
    visit: Visit = request.state.visit
    # The rest of the path may hold a token.
    label = f"{visit.site.name} {request.method} /_gateway/{request.scope['path'].split('/')[1]}"
    return _starlettes(failure_response(error, visit.site.dialect, visit.live.registry, label))


def _starlettes(answer: messages.Response) -> Response:
    response = Response(answer.body, answer.status)
    response.raw_headers = h.encoded(answer.headers)
    return response


app = Starlette(
    routes=[
        *(Route(f"/{name}", probe, methods=list(HTTPMethod)) for name, probe in PROBES.items()),
        *(Route(f"/{path}", partial(_endpoint, handlers), methods=list(handlers)) for path, handlers in ROUTES.items()),
        *(
            Route(f"/{path}", partial(_for_visitors, one), methods=["GET", "OPTIONS"])
            for path, one in FOR_VISITORS.items()
        ),
    ],
    exception_handlers={HTTPException: _unrouted},
)
app.router.redirect_slashes = False
