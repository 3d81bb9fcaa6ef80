"""A blog with REST and GraphQL over the same records. GraphQL reads its requests in all the ways that Graphene does."""

import copy
import json
from urllib.parse import parse_qsl

from graphql import GraphQLError, build_schema, execute_sync, parse, validate
from starlette.requests import Request
from starlette.responses import JSONResponse

from gateway.wire import forms
from tests.support.journey import ADMIN, german

SCHEMA = build_schema("""
scalar JSON
interface Entry { id: ID! }
type Seo { metaTitle: String  robots: String }
type Faq { question: String!  weight: Int }
type Hero { heading: String  colour: String }
type Quote { text: String  by: Topic }
union Section = Hero | Quote
union Hit = Post | Topic | Person
type Person { id: ID!  name: String  title: String }
type Topic implements Entry { id: ID!  name: String!  slug: String  posts: [Post!]! }
type Post implements Entry {
  id: ID!  slug: String  title: String!  summary(length: Int): String  body: String  code: String  stars: Int  link: String
  seo: Seo  subHeading: String  faq(limit: Int): [Faq!]  sections: [Section]  extra: JSON  topic: Topic  author: Person
  broken: String  required: String!
}
type Header { tagline: String }
input Text { eq: String  in: [String]  contains: String }
input Filters { slug: Text  title: Text  stars: Int  topic: Filters }
input SeoInput { metaTitle: String }
input PostInput { title: String  body: String  stars: Int  subHeading: String  seo: SeoInput  link: String }
type Query {
  post(id: ID, slug: String): Post  topic(slug: String): Topic  header: Header  me: String  echo(text: String): String
  posts(filters: Filters, sort: String, search: String, page: Int): [Post!]!  entries: [Entry]  hits: [Hit]
}
type Mutation { updatePost(id: ID!, data: PostInput!): Post  createPost(data: PostInput!): Post  like(id: ID!): Int }
""")
MEMBER = {"Authorization": "Bearer member"}
TEASER = "<p>The boats came in <b>early</b>.</p><p>See…</p>"
RESOURCES = {
    "posts": {
        "list": "/api/posts",
        "item": "/api/posts/{id}",
        "slug": "slug",
        "fields": [
            *("title", "slug", "summary", {"body": "html"}, "seo.meta_title", "meta.sub_heading", "faq[].question"),
            *("sections[type=hero].heading", {"sections[type=quote].text": "html"}, "extra.notes[].label"),
        ],
        "embeds": {"topic": "topics"},
        "graphql": {"types": ["Post"]},
    },
    "topics": {
        "list": "/api/topics",
        "item": "/api/topics/{id}",
        "slug": "slug",
        "fields": ["name", "slug"],
        "graphql": {"types": "Topic"},
    },
    "header": {"item": "/api/header", "fields": ["tagline"], "graphql": {"types": "Header"}},
}
RESOURCES = {name: {**keys, "shape": "plain"} for name, keys in RESOURCES.items()}
CONFIG = {
    "graphql": {"path": "/graphql", "ttl": 60},
    "resources": RESOURCES,
    "languages": ["en", *({"locale": code, "fallbackType": "fallback"} for code in ("de", "fr"))],
    "users": [
        {"name": "ops", "token": ADMIN["Authorization"][7:], "admin": True, "edit": "all", "upstreamHeaders": MEMBER}
    ],
}


def post(number, title, t):
    """`t` is applied to each text. `code` and `colour` equal a text, and are none."""
    return {
        "id": number,
        "slug": t(title.lower().replace(" ", "-")),
        "title": t(title),
        "summary": t(f"All about the {title.lower()} of this year."),
        "body": t(
            '<p>The boats came in <b>early</b>.</p><p>See <a href="/blog/apple-harvest">the apples</a> and more.</p>'
        ),
        "code": title,
        "stars": number,
        "link": f"https://blog.example/blog/{title.lower().replace(' ', '-')}",
        "seo": {"meta_title": t(f"{title} at the harbour"), "robots": "index"},
        "meta": {"sub_heading": t("From the quay")},
        "faq": [{"question": t("Is it fresh?"), "weight": 1}, {"question": t("Do you deliver?"), "weight": 2}],
        "sections": [
            {"type": "hero", "heading": t("Orange"), "colour": "Orange"},
            {"type": "quote", "text": t("<p>It was a calm day.</p><p>Nobody came.</p>")},
        ],
        "extra": {"_lg_0": "Post", "notes": [{"label": t("Bring a coat"), "icon": "Bring a coat"}]},
        "topic": 1 + number % 2,
    }


class Blog:
    """With `t=german` it is what a German reader is to get. Post 3 has only a teaser for those who are no members."""

    def __init__(self, t=str):
        self.t = t
        titles = ("Apple harvest", "Bridge repairs", "Cheese market")
        self.posts = {n: post(n, title, t) for n, title in enumerate(titles, 1)}
        self.topics = {n: {"id": n, "name": t(x), "slug": t(x.lower())} for n, x in enumerate(("Food", "Craft"), 1)}
        self.header = {"id": 9, "tagline": t("News from the valley")}
        self.received = []
        self.headers = {}
        self.intercept = lambda params: None

    def shown(self, record, is_member):
        if record["id"] != 3 or is_member:
            return record
        body = TEASER.replace("The boats came in <b>early</b>.", self.t("The boats came in <b>early</b>."))
        return {**record, "summary": "All about the cheese…", "body": body}

    def root(self, is_member):
        def fail(*_):
            raise GraphQLError("It is broken.")

        def as_topic(number):
            own = [x for x in self.posts.values() if x["topic"] == number]
            return {**self.topics[number], "__typename": "Topic", "posts": lambda _: list(map(as_post, own))}

        def as_post(record):
            record = self.shown(record, is_member)
            english = post(record["id"], record["code"], str)["summary"]
            return {
                **record,
                "__typename": "Post",
                "summary": lambda _, length=99: (
                    record["summary"] if length >= len(english) or record["summary"].endswith("…") else english[:length]
                ),
                "seo": {"metaTitle": record["seo"]["meta_title"], "robots": "index"},
                "subHeading": record["meta"]["sub_heading"],
                "faq": lambda _, limit=9: record["faq"][-limit:],
                "sections": [
                    {**x, "__typename": x["type"].title(), "by": lambda _: as_topic(1)} for x in record["sections"]
                ],
                "topic": lambda _: as_topic(record["topic"]),
                "author": person,
                "broken": fail,
                "required": fail,
            }

        def matches(record, filters):
            tests = {"eq": str.__eq__, "in": lambda x, y: x in y, "contains": str.__contains__}
            texts = [
                tests[how](record[name], x) for name in ("slug", "title") for how, x in filters.get(name, {}).items()
            ]
            is_in_topic = "topic" not in filters or matches(self.topics[record["topic"]], filters["topic"])
            return all(texts) and is_in_topic

        def posts(_, filters=None, page=None, **__):
            found = [as_post(x) for x in self.posts.values() if matches(x, filters or {})]
            return found if page is None else found[2 * page - 2 : 2 * page]

        def one(records, make, id=None, slug=None):
            return next((make(x) for x in records.values() if str(x["id"]) == id or x["slug"] == slug), None)

        def update(_, id, data):
            self.posts[int(id)] |= {name: value for name, value in data.items() if name != "seo"}
            return as_post(self.posts[int(id)])

        person = {"__typename": "Person", "id": 1, "name": "Food", "title": "Apple harvest"}
        return {
            "post": lambda _, **names: one(self.posts, as_post, **names),
            "topic": lambda _, **names: one(self.topics, lambda x: as_topic(x["id"]), **names),
            "posts": posts,
            "entries": lambda _: [as_post(self.posts[1]), None, as_topic(1), as_post(self.posts[3])],
            "hits": lambda _: [as_topic(2), person, as_post(self.posts[2])],
            "header": self.header,
            "me": "member" if is_member else "nobody",
            "echo": lambda _, text: text,
            "updatePost": update,
            "createPost": lambda _, data: as_post(self.posts[1]),
            "like": lambda _, id: update(_, id, {"stars": 50})["stars"],
        }

    def run(self, params, is_member=False):
        """The status and the result."""
        variables = params.get("variables")
        try:
            document = parse(params["query"])
        except GraphQLError as error:
            return 400, {"errors": [error.formatted]}
        if errors := validate(SCHEMA, document):
            return 400, {"errors": [error.formatted for error in errors]}
        result = execute_sync(
            SCHEMA,
            document,
            self.root(is_member),
            variable_values=json.loads(variables) if type(variables) is str else variables,
            operation_name=params.get("operationName"),
        )
        return 200, result.formatted

    async def graphql(self, request, is_member):
        body, kind = await request.body(), request.headers.get("content-type", "")
        if kind.startswith("multipart/"):
            params = dict(forms.multipart(body, kind))
            params = json.loads(params["operations"]) if "operations" in params else params
        elif "form" in kind:
            params = dict(parse_qsl(body.decode()))
        else:
            params = {"query": body.decode()} if kind == "application/graphql" else json.loads(body or "{}")
        params = {**params, **request.query_params}
        self.received.append(params)
        if response := self.intercept(params):
            return response
        status, result = self.run(params, is_member) if "query" in params else (200, {"page": "GraphiQL"})
        return JSONResponse(result, status, self.headers)

    async def rest(self, request, is_member):
        name, *rest = request.url.path.split("/")[2:]
        if name == "header":
            return JSONResponse(self.header)
        records = {"posts": self.posts, "topics": self.topics}[name]
        if request.method == "PATCH":
            records[int(rest[0])] |= await request.json()
        found = [self.shown(x, is_member) if name == "posts" else x for x in records.values()]
        found = [x for x in found if not rest or str(x["id"]) == rest[0]]
        return JSONResponse(found[0] if rest and found else found, 200 if found else 404)

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        answer = self.rest if request.url.path.startswith("/api/") else self.graphql
        response = await answer(request, request.headers.get("authorization") == MEMBER["Authorization"])
        await response(scope, receive, send)


def translated_blog(front, edit=None, **more):
    """A client of a gateway whose German texts have come in through REST. `.blog` is the upstream, `.ask` sends a query."""
    blog, twin = Blog(), Blog(german)
    config = copy.deepcopy(CONFIG) | more
    if edit:
        edit(config)
    client = front(blog, **config)
    site = client.gateway.runtime.config.sites[0]
    for name, records in (("posts", twin.posts), ("topics", twin.topics), ("header", {9: twin.header})):
        for number, record in records.items():
            texts = site.resources[name].fields.values(record)
            answer = client.put(f"/_gateway/translations/{name}/{number}/de", json=texts, headers=ADMIN)
            assert answer.is_success, answer.text

    def ask(query, variables=None, *, base="/de", headers=None, **params):
        return client.post(f"{base}/graphql", json={"query": query, "variables": variables, **params}, headers=headers)

    client.blog, client.twin, client.ask = blog, twin, ask
    client.seen.clear()
    return client
