"""A small API in the style of TYPO3's, which knows nothing of its callers' languages."""

from typing import Any
from urllib.parse import urlencode

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from gateway.cli.demo import documents
from gateway.cli.demo.data import tables
from gateway.wire.headers import whole_number
from gateway.wire.jsontext import Record

_TYPES = {"articles": "Article", "categories": "Category", "countries": "Country", "country-names": "CountryName"}
_LARGEST_PAGE = 100


def create_api() -> Starlette:
    api = _Api(tables())
    return Starlette(
        routes=[
            *documents.routes(),
            Route("/api/{table}", api.collection, methods=["GET", "POST"]),
            Route("/api/{table}/{uid}", api.item, methods=["GET", "PUT", "PATCH", "DELETE"]),
        ]
    )


class _Api:
    def __init__(self, rows: dict[str, list[Record]]) -> None:
        self.rows = rows

    async def collection(self, request: Request) -> Response:
        table, rows = self._table(request)
        if request.method == "POST":
            uid = max((row["uid"] for row in rows if isinstance(row["uid"], int)), default=0) + 1
            rows.append({"uid": uid, **await documents.columns(request, "uid")})
            return _json(self._shown(table, rows[-1]), 201, {"Location": f"/api/{table}/{uid}"})
        params = request.query_params
        for name, value in params.items():
            column = name.removeprefix("filters[").removeprefix("order[").removesuffix("]")
            if name.startswith("order["):
                rows = _sorted(rows, column, value == "desc")
            elif any(column in row for row in rows):
                rows = [row for row in rows if str(row.get(column, 0)) in value.split(",")]
        size = min(whole_number(params.get("itemsPerPage")) or 20, _LARGEST_PAGE)
        page = whole_number(params.get("page")) or 1
        last = max(1, -(-len(rows) // size))

        def link(number: int) -> str | None:
            return f"/api/{table}?{urlencode({**params, 'page': number})}" if 1 <= number <= last else None

        numbers = {"first": 1, "last": last, "previous": page - 1, "next": page + 1}
        return _json(
            {
                "@context": "http://www.w3.org/ns/hydra/context.jsonld",
                "@type": "hydra:Collection",
                "@id": f"/api/{table}",
                "hydra:totalItems": len(rows),
                "hydra:member": [self._shown(table, row) for row in rows[(page - 1) * size : page * size]],
                "hydra:view": {f"hydra:{rel}": link(number) for rel, number in numbers.items()},
            }
        )

    async def item(self, request: Request) -> Response:
        table, rows = self._table(request)
        row = next((row for row in rows if str(row["uid"]) == request.path_params["uid"]), None)
        if row is None:
            raise HTTPException(404)
        if request.method == "DELETE":
            rows.remove(row)
            return Response(status_code=204)
        if request.method in ("PUT", "PATCH"):
            row.update(await documents.columns(request, "uid"))
        return _json(self._shown(table, row))

    def _table(self, request: Request) -> tuple[str, list[Record]]:
        table = request.path_params["table"].removesuffix("-all")
        if table not in self.rows:
            raise HTTPException(404)
        return table, self.rows[table]

    def _shown(self, table: str, row: Record) -> Record:
        shown = {"@id": f"/api/{table}/{row['uid']}", "@type": _TYPES[table], **row}
        for category in self.rows["categories"] if table == "articles" else ():
            if category["uid"] == row.get("category"):
                shown["category"] = self._shown("categories", category)
        return shown


def _sorted(rows: list[Record], column: str, descending: bool) -> list[Record]:
    numeric = all(isinstance(row.get(column), int) for row in rows)
    return sorted(rows, key=lambda row: row[column] if numeric else str(row.get(column)), reverse=descending)


def _json(value: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse(value, status, headers, media_type="application/ld+json")
