"""A long list, as WordPress sends it at /api/posts and as Strapi does at /api/docs. Only the default order is quick."""

import random
import time
from datetime import datetime

from starlette.responses import JSONResponse, Response

from tests.support.stage import Api

WORDS = "quay ferry mill bridge market Café orchard school wall boat".split()
GERMAN = dict(zip(WORDS, "Kai Fähre Mühle Brücke Markt Café Obstgarten Schule Mauer Boot".split(), strict=True))
STAFF = {"X-Staff": "1"}


def in_german(text):
    for english, german in GERMAN.items():
        text = text.replace(english, german)
    return text


class Archive(Api):
    """Staff also get private posts, and the bodies of locked ones."""

    def __init__(self, count, largest_page=10, seed=1):
        super().__init__({"/api/posts": self.as_wordpress, "/api/docs": self.as_strapi, "*": self.item})
        self.largest_page = largest_page
        self.headers = {}
        self.posts = {}
        self._sorted = {}
        chance = random.Random(seed)
        for n in range(1, count + 1):
            words = chance.choices(WORDS, k=8)
            body = f"<p>{words[2]} <b>{words[3]}</b> {words[4]}</p><p>{' '.join(words[5:])}</p>"
            others = {"category": chance.choice([1, 1, 1, 2, 2, 3]), "rank": chance.random(), "modified": 0}
            self.put(n, title=f"{words[0]} {words[1]}", body=body, date=n * 10, **others)

    def put(self, n, **values):
        post = self.posts.get(n, {"id": n, "date": n * 10, "body": "", "category": 1, "rank": 0})
        self.posts[n] = post | {"modified": time.time()} | values
        self._sorted.clear()

    def remove(self, n):
        del self.posts[n]
        self._sorted.clear()

    def _listed(self, request, ids, since, category, by):
        is_staff = "x-staff" in request.headers
        if ids is None:
            if (is_staff, by) not in self._sorted:
                posts = (post for post in self.posts.values() if is_staff or not post.get("private"))
                self._sorted[is_staff, by] = sorted(posts, key=lambda post: -post[by])
            posts = self._sorted[is_staff, by]
        else:
            named = (self.posts[int(n)] for n in set(ids) if int(n) in self.posts)
            posts = sorted((post for post in named if is_staff or not post.get("private")), key=lambda post: -post[by])
        if since:
            moment = datetime.fromisoformat(since).timestamp()
            posts = [post for post in posts if post["modified"] > moment]
        return [post for post in posts if post["category"] == int(category)] if category else posts

    def _body(self, request, post):
        return "" if post.get("locked") and "x-staff" not in request.headers else post["body"]

    def _post(self, request, post):
        content = {"rendered": self._body(request, post), "protected": bool(post.get("locked"))}
        return {"id": post["id"], "date": post["date"], "title": {"rendered": post["title"]}, "content": content}

    def as_wordpress(self, request):
        query = request.query_params
        ids = query["include"].split(",") if "include" in query else None
        by = query.get("orderby", "date")
        posts = self._listed(request, ids, query.get("modified_after"), query.get("categories"), by)
        if ids is None and "exclude" in query:
            posts = [post for post in posts if str(post["id"]) not in query["exclude"].split(",")]
        if by == "category":
            # As in MySQL, ties fall otherwise in each query.
            posts = sorted(random.Random(str(query)).sample(posts, len(posts)), key=lambda post: -post[by])
        size, page = min(int(query.get("per_page", 5)), self.largest_page), int(query.get("page", 1))
        start = int(query.get("offset", 0)) or (page - 1) * size
        if page > 1 and posts and (page - 1) * size >= len(posts):
            return JSONResponse({"code": "rest_invalid_param"}, 400)
        records = [self._post(request, post) for post in posts[start : start + size]]
        if "_fields" in query:
            names = [name.partition(".")[0] for name in query["_fields"].split(",")]
            records = [{name: value for name, value in record.items() if name in names} for record in records]
        headers = {"X-WP-Total": str(len(posts)), "X-WP-TotalPages": str(-(-len(posts) // size)), **self.headers}
        headers["Link"] = f'<{request.url.include_query_params(page=page + 1)}>; rel="next"'
        if start + size >= len(posts):
            headers["Link"] = '<http://blog.example/wp-json/>; rel="https://api.w.org/"'
        return JSONResponse(records, headers=headers)

    def _doc(self, request, post):
        seo = [{"id": n, "words": word} for n, word in enumerate(post["title"].split()[: post["category"] - 1])]
        note = None if post["category"] == 2 else post["title"][-3:]
        own = {"title": post["title"], "body": self._body(request, post), "note": note, "rank": post["rank"]}
        return {"documentId": str(post["id"]), **own, "seo": seo}

    def as_strapi(self, request):
        query = request.query_params
        ids = [value for name, value in query.items() if name.startswith("filters[documentId][$in]")] or None
        since = query.get("filters[$or][0][updatedAt][$gt]")
        by = query.get("sort", "date:desc").removesuffix(":desc")
        posts = self._listed(request, ids, since, query.get("filters[category][$eq]"), by)
        size = min(int(query.get("pagination[pageSize]", query.get("pagination[limit]", 5))), self.largest_page)
        page = int(query.get("pagination[page]", 1))
        start = int(query.get("pagination[start]", (page - 1) * size))
        paging = {"page": page, "pageSize": size, "pageCount": -(-len(posts) // size)}
        if "pagination[start]" in query:
            paging = {"start": start, "limit": size}
        records = [self._doc(request, post) for post in posts[start : start + size]]
        paging["total"] = len(posts)
        if query.get("pagination[withCount]") == "false":
            paging = {name: value for name, value in paging.items() if name not in ("total", "pageCount")}
        return JSONResponse({"data": records, "meta": {"pagination": paging}})

    async def item(self, request):
        *_, kind, name = request.url.path.split("/")
        post = self.posts.get(int(name)) if name.isdigit() else None
        if post is None or (post.get("private") and "x-staff" not in request.headers):
            return Response(status_code=404)
        if request.method == "PATCH":
            self.put(post["id"], **await request.json(), modified=post["modified"])
        return self._post(request, post) if kind == "posts" else {"data": self._doc(request, post)}
