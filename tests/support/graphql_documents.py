"""Seeded GraphQL requests for the blog: valid ones, and damaged ones."""

import json
import random

from graphql import GraphQLObjectType, get_named_type, is_leaf_type, is_union_type
from starlette.responses import Response

from tests.support.graphql_api import SCHEMA

ARGUMENTS = {
    "post": ["(id:1)", "(id:$id)", "(id:3)", "(id:99)"],
    "summary": ["", "(length:12)", "(length:$length)"],
    "faq": ["", "(limit:1)"],
    "echo": ['(text:"} # {")', '(text:"""{\n_lg_1 }""")'],
}
DECLARED = {"$id": "$id:ID=2", "$length": "$length:Int=99", "$yes": "$yes:Boolean=true", "$no": "$no:Boolean!"}
DIRECTIVES = ["@skip(if:$yes)", "@skip(if:$no)", "@include(if:$yes)", "@include(if:false)", *[""] * 12]
SPACES = [" ", " ", " ", ", ", "\n", "\r\n  ", " # a comment }\n", "\t"]


class Writer:
    """Writes one document. Few keys are shared, so that most are valid."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.fragments = []

    def selection(self, kind, depth):
        choose = self.random.choice
        parts = [self.part(kind, depth) for _ in range(self.random.randint(1, 4))]
        return (
            "{"
            + "".join(part + choose(SPACES) for part in parts)[
                : None if self.random.random() < 0.5 else -1
            ].removesuffix(" # a comment }")
            + "}"
        )

    def part(self, kind, depth):
        choose = self.random.choice
        if is_union_type(kind) or (depth < 4 and self.random.random() < 0.3):
            if depth > 5:
                return "__typename"
            own = choose([kind] if isinstance(kind, GraphQLObjectType) else SCHEMA.get_possible_types(kind))
            known = [name for name, on, _ in self.fragments if on is own]
            if known and self.random.random() < 0.4:
                return f"...{choose(known)} {choose(DIRECTIVES)}"
            inner = self.selection(own, depth + 1)
            if self.random.random() < 0.5:
                return f"...on {own.name} {choose(DIRECTIVES)}{inner}"
            self.fragments.append((f"F{len(self.fragments)}", own, inner))
            return f"...{self.fragments[-1][0]} {choose(DIRECTIVES)}"
        names = [x for x, field in kind.fields.items() if depth < 4 or is_leaf_type(get_named_type(field.type))]
        names += [x for x in names if x in ("posts", "post", "title", "sections")] * 2
        name = choose([x for x in names if x != "required" or self.random.random() < 0.2])
        own = get_named_type(kind.fields[name].type)
        arguments = '(slug:"none")' if (kind.name, name) == ("Query", "topic") else choose(ARGUMENTS.get(name, [""]))
        shared = ["id:", "title:", "x:", "_lg_0:"]
        aliases = [choose(shared), *[f"k{self.random.randrange(999)}:"] * 8, *[""] * (0 if arguments else 12)]
        if name == "title":
            aliases += ["id:"] * 8
        inner = "" if is_leaf_type(own) else self.selection(own, depth + 1)
        return f"{choose(aliases)}{name}{arguments} {choose(DIRECTIVES)}{inner}"

    def request(self):
        body = self.selection(SCHEMA.query_type, 0)
        fragments = "".join(f"\nfragment {name} on {on.name}{inner}" for name, on, inner in self.fragments)
        used = [text for name, text in DECLARED.items() if name in body + fragments]
        declared = f"({' '.join(used)})" if used else ""
        variables = {"no": False, **self.random.choice([{}, {"id": 3, "yes": False}, {"length": 5}])}
        query = f"mutation Other{{like(id:1)}} query Ours{declared}{body}{fragments}"
        return {"query": query, "variables": variables, "operationName": "Ours"}


PIECES = [
    *'{}()[]:$@!"\\#\n\0\ufeff😀',
    '"""',
    "...",
    "on",
    "fragment",
    "mutation",
    "subscription",
    "1e999",
    "9" * 5000,
    "null",
    "$id",
]
VALUES = [
    None,
    "",
    "{",
    "null",
    "[]",
    0,
    1.5,
    True,
    [],
    [[]],
    {},
    {"id": {"slug": ["\0"]}},
    {"persistedQuery": 1},
    "\ud800",
]
WRITES = [
    'mutation($d:PostInput={title:"x" seo:{metaTitle:"y"}} $id:ID=1){updatePost(id:$id data:$d){id}}',
    'query($id:String="a"){post(slug:$id){title} posts(filters:{slug:{in:["b" $id]}} sort:"title"){id}}',
]


def damaged_request(seed):
    """The arguments for a client's `post`."""
    chance = random.Random(f"damage {seed}")
    params = Writer(seed).request() if seed % 2 else {"query": chance.choice(WRITES)}
    text = params["query"]
    for _ in range(chance.randrange(3)):
        at = chance.randrange(len(text))
        text = text[:at] + chance.choice(["", *PIECES]) + text[at + chance.randrange(4) :]
    params["query"] = text
    if chance.random() < 0.5:
        value = chance.choice(VALUES)
        params[chance.choice(["variables", "extensions", "operationName", "query"])] = value
        params |= chance.choice([{}, {"variables": {"id": value, "d": {"title": value, "seo": value}}}])
    body = json.dumps(chance.choice([params, params, params, [params], [params, chance.choice(VALUES)]]))
    kind = chance.choice(
        [
            *["application/json"] * 6,
            "application/graphql",
            "multipart/form-data",
            "application/x-www-form-urlencoded",
            "text/plain; charset=x",
        ]
    )
    return {"url": chance.choice(["/graphql", "/de/graphql"]), "content": body, "headers": {"content-type": kind}}


def fails_politely(blog, params):
    """The stand-in is not what is tested here."""
    try:
        status, result = (
            blog.run(params)
            if "mutation" not in params["query"][:9] or "Ours" in params["query"]
            else (200, {"data": {}})
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        status, result = 400, {"errors": [{"message": "unreadable"}]}
    return Response(json.dumps(result), status, media_type="application/json")
