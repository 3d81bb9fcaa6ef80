"""Made-up documents: valid ones are answered as the upstream would in German, and no other hurts."""

import json
import random

import pytest
from graphql import GraphQLObjectType, get_named_type, is_leaf_type, is_union_type
from starlette.responses import Response

from tests.support.graphql_api import MEMBER, SCHEMA
from tests.support.journey import german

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


def test_each_answer_is_the_upstreams_own_with_only_the_texts_changed(site):
    counts = dict.fromkeys(("translated", "errors", "invalid", "teasers", "id:title"), 0)
    for seed in range(250):
        params = Writer(seed).request()
        is_member = seed % 3 == 0
        status, expected = site.twin.run(params, is_member)
        answer = site.post("/de/graphql", json=params, headers=MEMBER if is_member else None)
        # As text, so that the order of the keys counts too.
        assert (answer.status_code, json.dumps(answer.json())) == (status, json.dumps(expected)), params
        assert "x-locale-degraded" not in answer.headers
        counts["translated"] += any(german(x) in answer.text for x in ("harvest", "repairs", "Food", "Craft", "boats"))
        counts["errors"] += "It is broken" in answer.text
        counts["invalid"] += status == 400
        counts["teasers"] += "…" in answer.text
        counts["id:title"] += status == 200 and "id:title" in params["query"]
    assert min(counts.values()) >= 3 and counts["translated"] > 80, counts


def chain(length, spreads):
    fragments = "".join(f"fragment F{n} on Query{{{f'...F{n + 1} ' * spreads}}}" for n in range(length))
    return f"{{...F0}}{fragments}fragment F{length} on Query{{me}}"


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("{post(id:1){title}", "Syntax Error"),
        ('{echo(text:"\ud800")}', "Syntax Error"),
        ("{" + "me " * 30_000 + "}", "larger than 65536 bytes"),
        ('{echo(text:"' + "ä" * 40_000 + '")}', "larger than 65536 bytes"),
        ("{" + "a " * 10_001 + "}", "10000 tokens"),
        ("{a" * 101 + "}" * 101, "deeper than 100"),
        ("{a" * 3000 + "}" * 3000, ""),
        ("{a(b:" + "[" * 150 + "]" * 150 + ")}", "deeper than 100"),
        ("{a(b:" + "[" * 4000 + "]" * 4000 + ")}", ""),
        ("{...A} fragment A on Query{post{...B}} fragment B on Post{...A}", "within itself"),
        ("{me} fragment A on Query{...A}", "within itself"),
        (chain(30, 2), "expand to more than"),
        (chain(1000, 1), "deeper than 100"),
        ("{...A}", "Unknown fragment"),
        ("{...A} fragment A on Query{me} fragment A on Query{me}", "only one fragment"),
        ("query A{me} query B{me}", "operationName"),
        ("type A{b:Int}", "only operations and fragments"),
        (5, "as a string"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_document_costs_the_upstream_nothing(site, query, said):
    for base in ("", "/de"):
        answer = site.post(
            f"{base}/graphql", content=json.dumps({"query": query}), headers={"content-type": "application/json"}
        )
        assert (answer.status_code, site.seen) == (400, [])
        assert said in answer.json()["errors"][0]["message"]


def test_a_syntax_error_has_its_place(site):
    assert site.ask("{\n  me )}").json()["errors"][0]["locations"] == [{"line": 2, "column": 6}]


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


def test_no_damaged_request_ends_in_a_500(either, warnings):
    chance = random.Random(7)
    either.blog.intercept = lambda params: fails_politely(either.blog, params)
    for seed in range(400):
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
        answer = either.post(chance.choice(["/graphql", "/de/graphql"]), content=body, headers={"content-type": kind})
        assert answer.status_code in (200, 400, 409), (body, answer.text)
    assert [line for line in warnings() if "refuses" not in line] == []


def fails_politely(blog, params):
    """The stand-in is not what is tested here."""
    try:
        status, result = (
            blog.run(params)
            if "mutation" not in params["query"][:9] or "Ours" in params["query"]
            else (200, {"data": {}})
        )
    except (KeyError, TypeError, ValueError):
        status, result = 400, {"errors": [{"message": "unreadable"}]}
    return Response(json.dumps(result), status, media_type="application/json")
