"""A plain API with a second table of translations, for tests that need something to localize."""

from starlette.responses import JSONResponse, Response

from tests.support.stage import Api

ROWS = {"type": "rows", "url": "/api/texts?lang={code}&of={ids}", "parent": "of", "shape": "plain"}
USERS = [{"name": "ana", "token": "t-all", "edit": "all", "admin": True}, {"name": "bo", "token": "t-de", "edit": "de"}]
EDITOR, GERMAN_EDITOR = {"Authorization": "Bearer t-all"}, {"Authorization": "Bearer t-de"}


def things(**more):
    """The `resources` for a `Shop`."""
    paths = {"list": "/api/things", "item": "/api/things/{id}"}
    return {"things": {**paths, "shape": "plain", "fields": ["title", "teaser"], "translations": ROWS, **more}}


def stored_things(**more):
    """Settings for a `Shop` whose translations are in the store."""
    return {"resources": things(translations={"type": "store"}, **more), "users": USERS}


class Shop(Api):
    def __init__(self, records=None, texts=None, headers=None):
        self.records = [{"id": 1, "title": "Chair", "price": 5}, {"id": 2, "title": "Table", "price": 9}]
        self.texts = [{"of": 1, "lang": "de", "title": "Stuhl"}, {"of": 1, "lang": "fr", "title": "Chaise"}]
        self.records = self.records if records is None else records
        self.texts = self.texts if texts is None else texts
        self.headers = headers or {}
        super().__init__({"/api/things": self.list, "/api/texts": self.rows, "*": self.item})

    def rows(self, request):
        ids, lang = request.query_params.get("of", "").split(","), request.query_params.get("lang")
        return [row for row in self.texts if str(row["of"]) in ids and row["lang"] == lang]

    async def list(self, request):
        if request.method == "POST":
            self.records.append({"id": len(self.records) + 1, **await request.json()})
            return JSONResponse(self.records[-1], 201)
        return JSONResponse(self.records, headers=self.headers)

    async def item(self, request):
        name = request.scope["path"].partition("/api/things/")[2]
        record = next((record for record in self.records if str(record["id"]) == name), None)
        if record is None:
            return JSONResponse({"error": "no such thing"}, 404)
        if request.method == "DELETE":
            self.records.remove(record)
            return Response(status_code=204)
        if request.method == "PUT":
            kept = record["id"]
            record.clear()
            record["id"] = kept
        if request.method in ("PUT", "PATCH"):
            record.update(await request.json())
        return JSONResponse(record, headers=self.headers)


def titles(response):
    assert response.status_code == 200, response.text
    return [record["title"] for record in response.json()]
