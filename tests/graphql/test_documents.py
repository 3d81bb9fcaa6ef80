"""Made-up documents: valid ones are answered as the upstream would in German, and no other hurts."""

import json

import pytest

from tests.support.graphql_api import MEMBER
from tests.support.graphql_documents import Writer, damaged_request, fails_politely
from tests.support.journey import german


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


def test_no_damaged_request_ends_in_a_500(either, warnings):
    either.blog.intercept = lambda params: fails_politely(either.blog, params)
    for request in map(damaged_request, range(400)):
        answer = either.post(**request)
        assert answer.status_code in (200, 400, 409), (request, answer.text)
    assert [line for line in warnings() if "refuses" not in line] == []
