"""Stand-ins that store and answer as the servers under tests/servers were seen to, as far as the tests go."""

import copy
import itertools
import json
from collections import defaultdict
from typing import ClassVar
from urllib.parse import parse_qsl

from starlette.responses import JSONResponse, Response

from tests.support.stage import Api


class WordPress(Api):
    """6.1. It takes a field from the query, a form or JSON, as text or as `{"raw": text}`, by any unsafe method."""

    def __init__(self):
        super().__init__({"*": self.answer})
        self.posts = {}

    async def answer(self, request):
        key = request.url.path.lower().removeprefix("/wp-json/wp/v2/posts").strip("/")
        method = request.query_params.get("_method", request.method)
        if key and key not in self.posts:
            return JSONResponse({"code": "rest_post_invalid_id"}, 404)
        if method == "GET":
            return (
                self._shown(self.posts[key], request) if key else [self._shown(p, request) for p in self.posts.values()]
            )
        if "authorization" not in request.headers:
            return JSONResponse({"code": "rest_cannot_edit"}, 401)
        if method == "DELETE":
            return {"deleted": True, "previous": self._shown(self.posts.pop(key), request)}
        number = len(self.posts) + 1
        post = (
            self.posts[key]
            if key
            else self.posts.setdefault(str(number), {"id": number, "password": "", "sticky": False})
        )
        body = (await request.body()).decode()
        sent = json.loads(body) if "json" in request.headers.get("content-type", "") else dict(parse_qsl(body))
        for name, value in {**request.query_params, **sent}.items():
            if (
                name in ("title", "content", "password", "sticky")
                and (value := value.get("raw") if type(value) is dict else value) is not None
            ):
                post[name] = value
        return JSONResponse(self._shown(post, request), 200 if key else 201)

    def _shown(self, post, request):
        is_open = post["password"] in ("", request.query_params.get("password"))
        content = {"rendered": post["content"] + "\n" if is_open else "", "protected": bool(post["password"])}
        return {"id": post["id"], "title": {"rendered": post["title"]}, "content": content, "sticky": post["sticky"]}


class Strapi(Api):
    """5.54. Every write goes to the draft, and is published unless it says status=draft.

    Publishing gives components new ids, counted for each kind. A component that is sent replaces the one there is.
    """

    COMPONENTS: ClassVar = {
        "seo": ["metaTitle", "metaDescription", "noIndex"],
        "faq": ["question", "answer", "weight"],
        "parts.hero": ["heading", "colour"],
        "parts.cta": ["heading", "label", "url"],
    }
    SCALARS: ClassVar = {"posts": ["title", "summary", "body", "stars"], "topics": ["name", "code"]}
    POPULATED: ClassVar = {"posts": {"seo": None, "faq": [], "sections": [], "topic": None}, "topics": {}}

    def __init__(self):
        super().__init__({"*": self.answer})
        self.documents = {"draft": {"posts": {}, "topics": {}}, "published": {"posts": {}, "topics": {}}}
        self._numbers = defaultdict(lambda: itertools.count(1))

    async def answer(self, request):
        kind, _, key = request.url.path.removeprefix("/api/").partition("/")
        status, drafts = request.query_params.get("status", "published"), self.documents["draft"][kind]
        if request.method == "DELETE":
            if status == "draft":
                return self._error(500)
            drafts.pop(key, None)
            self.documents["published"][kind].pop(key, None)
            return Response(status_code=204)
        if request.method != "GET":
            data = (await request.json())["data"]
            if not data.keys() <= {*self.SCALARS[kind], *self.POPULATED[kind]} or type(data.get("topic")) is dict:
                return self._error(400)
            if request.method == "POST":
                key = f"doc{next(self._numbers['document'])}"
                drafts[key] = {"documentId": key, **dict.fromkeys(self.SCALARS[kind]), **self.POPULATED[kind]}
            if key in drafts:
                drafts[key] |= {
                    **self._numbered(data),
                    "updatedAt": f"T{next(self._numbers['time'])}",
                    "publishedAt": None,
                }
                if status == "published":
                    self.documents["published"][kind][key] = {**self._numbered(drafts[key]), "publishedAt": "T"}
        found = self.documents[status][kind]
        if not key:
            paging = {"page": 1, "pageSize": 25, "pageCount": 1, "total": len(found)}
            return {"data": [self._shown(kind, one, request) for one in found.values()], "meta": {"pagination": paging}}
        if key not in found:
            return self._error(404)
        return JSONResponse(
            {"data": self._shown(kind, found[key], request), "meta": {}}, 201 if request.method == "POST" else 200
        )

    def _numbered(self, data):
        def component(name, sent):
            name = sent.get("__component", name)
            return {**dict.fromkeys(self.COMPONENTS[name]), **sent, "id": next(self._numbers[name])}

        data = copy.deepcopy(data)
        for name in data.keys() & {"faq", "sections"}:
            data[name] = [component(name, item) for item in data[name]]
        return {**data, "seo": component("seo", data["seo"])} if data.get("seo") else data

    def _shown(self, kind, document, request):
        asked = request.query_params.get("populate", "").split(",")
        shown = {k: v for k, v in document.items() if k not in self.POPULATED[kind] or k in asked or "*" in asked}
        if shown.get("topic"):
            shown["topic"] = self.documents["published"]["topics"][shown["topic"]]
        return shown

    def _error(self, status):
        return JSONResponse({"data": None, "error": {"status": status}}, status)


class Apostrophe(Api):
    """4.31, for pieces. Deleting the published document unpublishes it, and deleting the draft deletes both."""

    def __init__(self):
        super().__init__({"*": self.answer})
        self.documents = {}
        self._numbers = itertools.count(1)

    async def answer(self, request):
        name = request.url.path.removeprefix("/api/v1/article").strip("/")
        if request.method == "POST":
            name, document = f"d{next(self._numbers)}", self._with_ids(await request.json())
            for mode in ("draft", "published"):
                facts = {"_id": f"{name}:en:{mode}", "aposLocale": f"en:{mode}", "aposMode": mode}
                self.documents[facts["_id"]] = {**copy.deepcopy(document), **facts}
        if ":" not in name:
            name += f":en:{request.query_params.get('aposMode', 'published')}"
        is_archived = request.method == "GET" and self.documents.get(name, {}).get("archived")
        if (
            is_archived
            or name not in self.documents
            or (name.endswith(":draft") and "authorization" not in request.headers)
        ):
            return JSONResponse({"name": "notfound", "data": {}, "message": "notfound"}, 404)
        if request.method == "DELETE":
            for gone in (name, name.replace(":draft", ":published")):
                self.documents.pop(gone, None)
            return Response()
        if request.method in ("PUT", "PATCH"):
            for path, value in (await request.json()).items():
                self._set(self.documents[name], path.split("."), value)
        return self.documents[name]

    def _set(self, holder, names, value):
        if names[0].startswith("@"):
            holder, names = next(item for item in holder["main"]["items"] if item["_id"] == names[0][1:]), names[1:]
        for name in names[:-1]:
            holder = holder[int(name) if name.isdigit() else name]
        holder[names[-1]] = value

    def _with_ids(self, value, is_top=True):
        if type(value) is list:
            return [self._with_ids(item, False) for item in value]
        if type(value) is not dict:
            return value
        inner = {name: self._with_ids(item, False) for name, item in value.items()}
        return inner if is_top else {"_id": f"w{next(self._numbers)}", **inner}
