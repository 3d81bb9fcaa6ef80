"""The demo's endpoints in the styles of Magnolia, Strapi, Apostrophe and a plain API. Each list is one page."""

import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gateway.cli.demo.data import documents
from gateway.wire.jsontext import Record


class _Style(NamedTuple):
    key: str
    listed: Callable[[list[Record]], Any]
    wrapper: str | None = None


_STYLES = {
    "/.rest/pages": _Style("@path", lambda rows: {"total": len(rows), "results": rows}),
    "/api/restaurants": _Style(
        "documentId", lambda rows: {"data": rows, "meta": {"pagination": {"total": len(rows)}}}, "data"
    ),
    "/api/v1/recipe": _Style("_id", lambda rows: {"pages": 1, "currentPage": 1, "results": rows}),
    "/api/product": _Style("id", lambda rows: rows),
}


def routes() -> list[Route]:
    methods = ["GET", "POST", "PUT", "PATCH", "DELETE"]
    return [
        Route(path + "{key:path}", _DocumentTable(_STYLES[path], rows).answer, methods=methods)
        for path, rows in documents().items()
    ]


async def columns(request: Request, key: str, wrapper: str | None = None) -> Record:
    """What a write may change."""
    try:
        body = await request.json()
        return {
            name: value
            for name, value in (body[wrapper] if wrapper else body).items()
            if name != key and name[:1] != "@"
        }
    except (ValueError, AttributeError, LookupError, TypeError):
        raise HTTPException(400, "Send a JSON object.") from None


class _DocumentTable(NamedTuple):
    style: _Style
    rows: list[Record]

    async def answer(self, request: Request) -> Response:
        (key, listed, wrapper) = self.style
        name = request.path_params["key"].strip("/")
        row = next((row for row in self.rows if str(row[key]).strip("/") == name), None)
        if not name and request.method != "POST":
            return JSONResponse(listed(self.rows))
        if not name:
            self.rows.append(row := {key: secrets.token_hex(6), **await columns(request, key, wrapper)})
        elif row is None:
            raise HTTPException(404)
        elif request.method == "DELETE":
            self.rows.remove(row)
            return Response(status_code=204)
        elif request.method in ("PUT", "PATCH"):
            row.update(await columns(request, key, wrapper))
        return JSONResponse({wrapper: row, "meta": {}} if wrapper else row, 200 if name else 201)
