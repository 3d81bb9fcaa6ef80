"""Drupal's filters and sorts go by the text that is shown."""

import pytest

from tests.support.shop import things

GERMAN = {"1": "Zaun", "2": "Kleiner Weg", "3": "Apfel", "4": "weg", "5": None}


def condition(label, path, operator=None, *values, group=None):
    own = f"filter[{label}][condition]"
    parts = [f"{own}[path]={path}"]
    parts += [f"{own}[operator]={operator}"] if operator else []
    parts += [f"{own}[value]{'[]' * (len(values) > 1)}={value}" for value in values]
    parts += [f"{own}[memberOf]={group}"] if group else []
    return "&".join(parts)


def group(label, conjunction, member_of=None):
    own = f"filter[{label}][group]"
    return f"{own}[conjunction]={conjunction}" + (f"&{own}[memberOf]={member_of}" if member_of else "")


@pytest.fixture
def ask(proxy):
    data = [
        {"id": n, "attributes": {"title": title and "base", "body": {"value": "base"}, "rank": int(n) % 2}}
        for n, title in GERMAN.items()
    ]
    rows = [
        {"of": n, "lang": "de", "attributes": {"title": title, "body": {"value": title}}} for n, title in GERMAN.items()
    ]
    resources = things(shape="jsonapi", fields=["attributes.title", "attributes.body.value"])
    client = proxy({"/api/things": {"data": data}, "/api/texts": rows}, resources=resources)

    def ask(*parts):
        ask.response = client.get(f"/de/api/things?{'&'.join(parts)}")
        ask.sent = client.seen[0].query if client.seen else None
        return "".join(record["id"] for record in ask.response.json().get("data", []))

    return ask


@pytest.mark.parametrize(
    ("operator", "values", "ids"),
    [
        (None, ["Weg"], "4"),
        ("<>", ["weg"], "123"),
        ("CONTAINS", ["WEG"], "24"),
        ("STARTS_WITH", ["k"], "2"),
        ("ENDS_WITH", ["n"], "1"),
        (">", ["L"], "14"),
        ("<%3D", ["Apfel"], "3"),
        ("IN", ["Zaun", "Apfel"], "13"),
        ("NOT IN", ["Zaun", "Apfel"], "24"),
        ("BETWEEN", ["B", "X"], "24"),
        ("NOT BETWEEN", ["B", "X"], "13"),
        ("IS NULL", [], "5"),
        ("IS NOT NULL", [], "1234"),
    ],
)
def test_operators(ask, operator, values, ids):
    assert ask(condition("a", "title", operator, *values)) == ids
    assert ask.response.headers.get("x-locale-query") != "original"


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("filter[title][value]=Zaun", "1"),
        ("filter[title][value]=weg&filter[title][operator]=CONTAINS", "24"),
        ("filter[a][path]=title&filter[a][value][0]=Zaun&filter[a][value][1]=weg&filter[a][operator]=IN", "14"),
        ("filter[body][value]=Zaun", "1"),
        ("filter[body.value][value]=Zaun", "1"),
        ("filter[title]=Zaun", "1"),
        ("sort[a][path]=title", "53241"),
        ("sort[a][path]=rank&sort[b][path]=title&sort[b][direction]=DESC", "42135"),
    ],
)
def test_short_forms_and_sorts(ask, query, ids):
    assert ask(query) == ids


def test_groups(ask):
    parts = [
        condition("a", "title", None, "Zaun", group="any"),
        condition("b", "title", "CONTAINS", "e", group="all"),
        condition("c", "rank", None, "0", group="all"),
        group("any", "OR"),
        group("all", "AND", "any"),
        group("empty", "AND", "any"),
    ]
    assert ask(*parts) == "124"
    assert "filter" not in ask.sent


def test_a_condition_on_another_field_is_left_to_the_upstream(ask):
    assert ask(condition("a", "title", None, "Zaun"), condition("b", "uid.name", "REGEXP", "x")) == "1"
    assert ("uid.name" in ask.sent, "Zaun" in ask.sent) == (True, False)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([condition("a", "title", "REGEXP", "x")], "'REGEXP' is not supported"),
        ([condition("a", "title", "BETWEEN", "x")], "needs two values"),
        ([condition("a", "title", "CONTAINS")], "needs one value"),
        ([condition("a", "title", None, "x", group="g")], "no group"),
        ([condition("a", "title", None, "x", group="g"), group("g", "XOR")], "AND or OR"),
        ([condition("a", "title", None, "x", group="g"), group("g", "OR", "h"), group("h", "OR", "g")], "own member"),
        (
            [
                condition("a", "title", None, "x", group="g30"),
                *(group(f"g{n}", "OR", n and f"g{n - 1}") for n in range(31)),
            ],
            "20 deep",
        ),
        (["sort[a][path]=title&sort[a][direction]=UP"], "asc or desc"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_the_reason(ask, parts, words):
    ask(*parts)
    assert (ask.response.status_code, words in ask.response.text) == (400, True), ask.response.text
