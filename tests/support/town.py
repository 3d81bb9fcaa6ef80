"""A small site whose API is like WordPress's: posts, nested pages, and links between them."""

from urllib.parse import quote, unquote

from starlette.responses import JSONResponse, Response

from tests.support.stage import Api

SITE = "https://town.example"
STAFF = {"X-Staff": "1"}
GREEK = quote("λιμάνι").lower()


class Town(Api):
    def __init__(self):
        super().__init__({"*": self.answer})
        self.records = {}
        self.put("pages", 1, "about", "About us")
        self.put("pages", 2, "team", "The team", parent=1)
        self.put("pages", 3, "plans", "Secret plans", private=True)
        self.put("pages", 4, "phase-one", "Phase one", parent=3)
        self.put("posts", 10, "dogs", "Dogs", body=f'<p>Ask <a href="{SITE}/about/team/#ann">the team</a>.</p>', page=2)
        self.put("posts", 11, GREEK, "Harbour", body='<p>See <a href="/dogs/?ref=a&amp;b">dogs</a>.</p>')
        self.put("posts", 12, "cats", "Cats")

    def put(self, kind, number, slug, title, **others):
        self.records[number] = {"kind": kind, "id": number, "slug": slug, "title": title, "body": "", **others}

    def path_of(self, number):
        record = self.records[number]
        return f"{self.path_of(record['parent']) if record.get('parent') else '/'}{record['slug']}/"

    def shown(self, record, query):
        shown = {name: record[name] for name in ("id", "slug", "title", "body")}
        shown |= {"link": SITE + self.path_of(record["id"]), "price": record.get("price", 1)}
        if "_embed" in query and record.get("page"):
            shown["page"] = self.shown(self.records[record["page"]], {})
        return {name: value for name, value in shown.items() if name in query.get("_fields", name).split(",")}

    async def answer(self, request):
        _, _, kind, *name = request.url.path.split("/")
        query = request.query_params
        own = [
            x
            for x in self.records.values()
            if x["kind"] == kind and ("x-staff" in request.headers or "private" not in x)
        ]
        if name:
            record = next((x for x in own if str(x["id"]) == name[0]), None)
            if record and request.method != "GET":
                sent = await request.json()
                record.update(sent.get("data", sent))
            return self.shown(record, query) if record else Response(status_code=404)
        if "include" in query:
            own = [x for x in own if str(x["id"]) in query["include"].split(",")]
        if "slug" in query:
            own = [x for x in own if unquote(x["slug"]) in unquote(query["slug"]).split(",")]
        if "modified_after" in query:
            own = [x for x in own if x.get("modified_after", "") > query["modified_after"]]
        size, page = min(int(query.get("per_page", 10)), 100), int(query.get("page", 1))
        headers = {"X-WP-Total": str(len(own)), "X-WP-TotalPages": str(-(-len(own) // size))}
        return JSONResponse([self.shown(x, query) for x in own[(page - 1) * size : page * size]], headers=headers)


def resource(kind, **more):
    paths = {"list": f"/api/{kind}", "item": f"/api/{kind}/{{id}}", "shape": "wordpress"}
    return {**paths, "fields": ["title", {"body": "html"}], "slug": "slug", "slugFrom": "title", "url": "link", **more}


def settings():
    return {
        "website": f"{SITE}/",
        "keepLinks": ["/shop/"],
        "upstream": {"toolHeaders": STAFF},
        "languages": [
            "en",
            {"locale": "de", "fallbackType": "fallback"},
            {"locale": "ar", "fallbackType": "strict", "website": "https://ar.example/site/"},
        ],
        "resources": {"posts": resource("posts", embeds={"page": "pages"}), "pages": resource("pages")},
    }
