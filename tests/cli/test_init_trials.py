"""What `init` learns by trying an API, where the names in it mislead or say nothing."""

from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from starlette.responses import JSONResponse

from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.structure import structure_of
from tests.support.programs import serving

NAMES = ["Red kettle", "Garden hose", "Oak table", "Éclair tin", "Spade", "Wool blanket", "Lamp"]
ROOMS = [{"key": "kitchen", "label": "Kitchen"}, {"key": "garden", "label": "Garden"}]
WARES = [
    {"sku": f"SK-{100 + n}", "name": f"{NAMES[n % 7]} {n}", "note": "Made to last", "room": ROOMS[n % 2]}
    for n in range(63)
]


def listing(answer):
    """A route that answers with what `answer` makes of the query."""
    return lambda request: JSONResponse(answer(request.query_params))


def shop(numbers, wares=WARES, direction=("sortDir", "desc"), searched=("name",), size="count", start="start"):
    """`numbers` makes the envelope's from the page, its size and all the records found."""

    def answer(query):
        found = [x for x in wares if any(query.get("keyword", "") in x[name] for name in searched)]
        if field := query.get("sortBy"):
            found.sort(key=lambda x: x.get(field, ""), reverse=query.get(direction[0]) == direction[1])
        length = min(int(query.get(size, 10)), 25)
        page = found[int(query.get(start, 0)) :][:length]
        return {"rows": page, **numbers(page, length, found)}

    return listing(answer)


def counted(page, size, found):
    return {"total": len(found)}


def described(*params, others=()):
    lists = {"/wares": {"get": {"parameters": [{"name": name, "in": "query"} for name in params]}}}
    return {"openapi": "3.1.0", "paths": lists | {path: {"get": {}} for path in ("/wares/{id}", *others)}}


@pytest.fixture
def init(stage, cli):
    def run(routes, start="/wares", status=0):
        url = stage.serve(stage.recorded(routes if type(routes) is dict else {"/wares": routes}, []))
        result = cli("init", url + start, "--languages", "en,de", status=status)
        Path("sites.yaml").write_text(result.stdout)
        return yaml.safe_load(result.stdout)["resources"]["wares"], result.stderr

    return run


@contextmanager
def served(stage):
    with serving("sites.yaml") as process:
        yield stage.client(process.url)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        (lambda page, size, found: {"count": len(page), "total": len(found)}, {"total": "total", "count": "count"}),
        (lambda page, size, found: {"count": size, "totalRows": len(found)}, {"total": "totalRows"}),
        (lambda page, size, found: {"total": len(page)}, {"count": "total"}),
        (lambda page, size, found: {"total": 63, "matching": len(found)}, {"total": "matching"}),
        (lambda page, size, found: {"total": min(len(found), 30)}, {}),
        (lambda page, size, found: {"lastPage": (len(found) - 1) // size}, {}),
        (
            lambda page, size, found: {"version": 2, "gesamt": len(found), "seiten": -(-len(found) // size)},
            {"total": "gesamt", "pages": "seiten"},
        ),
    ],
)
def test_numbers_are_told_by_how_they_behave(init, numbers, expected):
    wares, remarks = init(shop(numbers))
    assert {key: x for key, x in wares["shape"]["paging"].items() if key in ("total", "pages", "count")} == expected
    assert "records: 63" in remarks


def test_a_search_and_a_sort_have_true_numbers_and_the_asked_direction(stage, init):
    _, remarks = init(shop(lambda page, size, found: {"count": len(page), "n": len(found), "left": len(found) - size}))
    assert "the gateway cannot keep these true: left" in remarks
    with served(stage) as client:
        found = client.get("/de/wares?keyword=kettle&count=25").json()
        assert (len(found["rows"]), found["count"], found["n"]) == (9, 9, 9)
        answer = client.get("/de/wares?sortBy=name&sortDir=desc")
        assert (answer.json()["rows"][0]["name"][:4], answer.headers.get("x-locale-query")) == ("Wool", None)


@pytest.mark.parametrize(
    "numbers",
    [counted, lambda *_: {"hasMore": True}, lambda *_: {"nextToken": "x7"}, lambda *_: {"totalPages": 7}],
)
def test_a_list_that_goes_on_in_an_unknown_way_is_a_failure(init, numbers):
    _, remarks = init(shop(numbers, start="ab"), status=1)
    assert ("cannot be read" in remarks, "before the list grows" in remarks) == (True, False)


def test_the_end_of_a_list_is_proved_by_the_page_after_it(init):
    _, remarks = init(shop(lambda *_: {"hasMore": False}), status=1)
    assert "goes on after the 10 records" in remarks


def test_parameters_come_from_the_openapi_document_and_other_paths_are_named(init):
    routes = {
        "/openapi.json": described("ab", "menge", "richtung", others=("/info", "/wares/{id}/parts")),
        "/wares": shop(counted, direction=("richtung", "desc"), size="menge", start="ab"),
    }
    wares, remarks = init(routes, "/openapi.json")
    assert wares["shape"]["paging"] == {"type": "offset", "param": "ab", "size": "menge", "total": "total"}
    assert wares["shape"]["order"] == "richtung"
    assert [x.split(",")[0] for x in remarks.splitlines() if x.startswith("Left out")] == [
        "Left out /info",
        "Left out /wares/{id}/parts",
    ]


@pytest.mark.parametrize("direction", [("sort_direction", "DESC"), ("reverse", "true"), ("sortOrder", "-1")])
def test_other_ways_to_give_a_direction(init, direction):
    assert init(shop(counted, direction=direction))[0]["shape"]["order"] == direction[0]


def test_a_list_that_comes_in_falling_order_does_not_prove_a_minus(init):
    assert (
        init(shop(counted, sorted(WARES[:3], key=lambda x: x["name"], reverse=True)))[0]["shape"]["order"] == "sortDir"
    )


def test_a_direction_that_is_not_found_is_reported(init):
    assert "no way to sort downwards" in init(shop(counted, direction=("way", "down")))[1]


@pytest.mark.parametrize("name", ["endCursor", "weiter"])
def test_a_cursor_by_any_name(init, name):
    def answer(query):
        start = int(query.get("after", "c-1")[1:]) + 1
        end = min(start + min(int(query.get("first", 8)), 20), 63)
        info = {"startCursor": f"c{start}", name: f"c{end - 1}", "hasNextPage": end < 63}
        return {"edges": WARES[start:end], "pageInfo": info}

    wares, remarks = init(listing(answer))
    assert (wares["shape"]["paging"]["next"], "records: 63" in remarks) == (f"pageInfo.{name}", True)


@pytest.mark.parametrize("searched", [["name"], ["name", "note"], ["name", "sku"]])
def test_a_field_is_searched_if_the_record_with_the_word_comes_back(init, searched):
    """Garden is a room, and a word in other records' names. The search minds capitals."""
    assert init(shop(counted, searched=searched))[0]["search"] == searched


def test_a_field_that_cannot_be_tried_stays_searched(init):
    wares = [{"sku": x["sku"], "name": x["name"], "note": f"About {x['name']}", "hint": "Keep dry"} for x in WARES]
    found, remarks = init(shop(counted, wares, searched=("name", "note")))
    assert (found["search"], "could not tell whether keyword looks in name" in remarks) == (["name", "note"], True)


@pytest.mark.parametrize(
    ("matches", "strategy"),
    [
        (lambda asked, name: asked.lower() in name.lower(), "ipartial"),
        (lambda asked, name: asked in name, "partial"),
        (lambda asked, name: name.startswith(asked), "start"),
        (lambda asked, name: name.endswith(asked), "end"),
        (lambda asked, name: f" {asked}" in f" {name}", "word_start"),
        (lambda asked, name: asked.lower() == name.lower(), "iexact"),
        (lambda asked, name: asked == name, None),
    ],
)
def test_how_a_filter_matches(init, matches, strategy):
    wares, _ = init(listing(lambda query: [x for x in WARES if matches(query.get("name", x["name"]), x["name"])]))
    assert (wares.get("filters", {}).get("name"), wares["shape"] != "plain") == (strategy, True)


@pytest.mark.parametrize("start", ["/", "/wares"])
def test_copies_of_records_are_embeds_whatever_their_id_is_called(init, start):
    wares, _ = init({"/": {"wares": "/wares", "rooms": "/rooms"}, "/wares": WARES, "/rooms": ROOMS}, start)
    assert (wares["fields"], wares["embeds"]) == (["name", "note"], {"room": "rooms"})


def structure(name, values):
    return structure_of([{name: value} for value in values], "id", Product(), lambda name, objects: None)


@pytest.mark.parametrize(
    ("values", "expected", "is_doubted"),
    [
        (["Éclair <b>& co</b>", *NAMES], "text", True),
        (["Really **good** tea", *NAMES], "text", True),
        (["Salt &amp; oil", "It&#8217;s tea", "A <em>new</em> pot", *NAMES], "html", True),
        (["A <b>pot</b>", "A <b>pan</b>", "A lid"], "html", False),
        (["<p>A pot</p>", *NAMES], "html", True),
        (["<p>A pot</p>", "<p>A pan</p>", "Use **no**\nsoap"], "html", True),
        (["<p>A pot</p>", "<p>A pan</p>", "Just words\n\nand more"], "html", True),
        (["# Pots\n\nAll new", "Use **no**\nsoap"], "markdown", False),
    ],
)
def test_one_value_does_not_decide_a_format(values, expected, is_doubted):
    found = structure("title", values)
    assert (found.fields["title"], "title" in found.mixed) == (expected, is_doubted)


@pytest.mark.parametrize(
    ("name", "values"), [("colour", ["Red", "Dark green"]), ("nachname", ["Müller"]), ("size", ["extra large"] * 3)]
)
def test_words_that_are_left_out_are_reported(name, values):
    assert structure(name, values).doubtful == [name]
