"""A Strapi-shaped API with no languages. Like Strapi, it refuses keys that it does not know."""

import itertools

from starlette.responses import JSONResponse, Response

from tests.support.shop import USERS
from tests.support.stage import Api

TYPES = {
    "restaurants": ["Name", "Description", "stars"],
    "categories": ["Name"],
    "homepage": ["Title", "Body", "theme"],
    "articles": ["title", "teaser", "body", "slug", "rating"],
    "tags": ["label"],
}


def _collection(name, fields, **more):
    return {"list": f"/api/{name}", "item": f"/api/{name}/{{id}}", "fields": fields, **more}


STRAPI_SITE = {
    "dialect": "strapi",
    "languages": ["en", "fr", "de"],
    "users": USERS,
    "resources": {
        "restaurants": _collection("restaurants", ["Name", "Description"], embeds={"category": "categories"}),
        "categories": _collection("categories", ["Name"]),
        "articles": _collection("articles", ["title", "teaser", "body"]),
        "homepage": {"item": "/api/homepage", "fields": ["Title", "Body"]},
    },
}


def error(status):
    return JSONResponse({"data": None, "error": {"status": status, "name": "UpstreamError"}}, status)


class StrapiApi(Api):
    def __init__(self):
        super().__init__({"*": self.answer})
        self.tables = {name: [] for name in TYPES}
        self._numbers = itertools.count(1)

    async def answer(self, request):
        name, _, key = request.url.path.removeprefix("/api/").partition("/")
        if name not in TYPES:
            return error(404)
        params, rows, single = request.query_params.multi_items(), self.tables[name], name == "homepage"
        named = {
            value for param, text in params if param.startswith(("fields", "populate")) for value in text.split(",")
        }
        roots = {param.partition("[")[0] for param, _ in params}
        if (
            not roots <= {"fields", "populate", "filters", "sort", "pagination", "status"}
            or "local" in request.url.query
        ):
            return error(400)
        if not named <= {*TYPES[name], "documentId", "category", "*", "true"}:
            return error(400)
        row = next((row for row in rows if single or row["documentId"] == key), None)
        if request.method == "DELETE":
            rows[:] = [other for other in rows if other is not row]
            return Response(status_code=204)
        if request.method == "PATCH" or (single and request.method == "POST"):
            return error(405)
        if request.method in ("POST", "PUT"):
            data = (await request.json()).get("data")
            if not isinstance(data, dict) or not set(data) <= {*TYPES[name], "category"}:
                return error(400)
            if request.method == "POST" or (single and row is None):
                number = next(self._numbers)
                rows.append(row := {"id": number, "documentId": f"doc{number}", **dict.fromkeys(TYPES[name])})
            if isinstance(data.get("category"), dict):
                data["category"] = data["category"]["connect"][0]["documentId"]
            if row:
                row.update(data)
        elif not (key or single):
            return self._list(rows, dict(params), params)
        if row is None:
            return error(404)
        return JSONResponse({"data": self._shown(row, params), "meta": {}}, 201 if request.method == "POST" else 200)

    def _list(self, rows, named, params):
        tests = {
            "$eq": lambda a, b: str(a) == b,
            "$gte": lambda a, b: (a or 0) >= int(b),
            "$null": lambda a, b: a is None,
        }
        for param, value in params:
            if param.startswith("filters"):
                field, operator = param[8:-1].split("][")
                rows = [row for row in rows if tests[operator](row[field], value)]
        if field := named.get("sort"):
            rows = sorted(rows, key=lambda row: row[field] or 0)
        size = max(1, min(100, int(named.get("pagination[pageSize]", named.get("pagination[limit]", 25)))))
        page = max(1, int(named.get("pagination[page]", 1)))
        start = int(named.get("pagination[start]", (page - 1) * size))
        paging = {"page": page, "pageSize": size, "pageCount": -(-len(rows) // size), "total": len(rows)}
        if {"pagination[start]", "pagination[limit]"} & set(named):
            paging = {"start": start, "limit": size, "total": len(rows)}
        if named.get("pagination[withCount]") == "false":
            paging = {"page": page, "pageSize": size}
        return {
            "data": [self._shown(row, params) for row in rows[start : start + size]],
            "meta": {"pagination": paging},
        }

    def _shown(self, row, params, prefix="fields"):
        fields = {value for param, text in params if param.startswith(prefix) for value in text.split(",")}
        everything = not fields or "*" in fields
        shown = {k: v for k, v in row.items() if k != "category" and (everything or k in {*fields, "id", "documentId"})}
        if "stars" in row and any(p.startswith("populate") and ("category" in p + v or v == "*") for p, v in params):
            category = next((c for c in self.tables["categories"] if c["documentId"] == row.get("category")), None)
            shown["category"] = category and self._shown(category, params, "populate[category][fields]")
        return shown
