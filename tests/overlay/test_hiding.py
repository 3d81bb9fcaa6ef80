"""What the upstream hides from a caller, no translation gives away."""

from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from starlette.responses import Response

from tests.support.shop import EDITOR, GERMAN_EDITOR, ROWS, USERS, Shop, things
from tests.support.stage import Api

MEMBER = {"X-Member": "yes"}
SENTENCES = [
    "The boats came in early.",
    "Their nets were full of herring!",
    "Nobody had seen such a catch since the war.",
    "Who would buy it all?",
    "A cannery in the next town made an offer.",
    "By noon, the quay was empty again.",
]
MASKS = {
    "null": lambda sentences, kept: None,
    "empty": lambda sentences, kept: "",
    "array": lambda sentences, kept: [],
    "cut": lambda sentences, kept: " ".join(sentences[:kept]),
    "cut in a word": lambda sentences, kept: " ".join(sentences)[:-6] + "…",
    "subscribe": lambda sentences, kept: " ".join(
        [*sentences[:kept], "Subscribe today, and read this and all our stories."]
    ),
    "starred": lambda sentences, kept: " ".join([*sentences[:kept], "***", *sentences[kept + 1 :]]),
    "one word starred": lambda sentences, kept: " ".join(sentences)[:-4] + "███.",
    "replaced": lambda sentences, kept: "(deleted)",
}
SHAPE = {"records": "rows", "search": "q", "paging": {"total": "count", "size": "size"}}
FIELDS = ["slug", "body", "blocks[id].text"]


class Paywall(Api):
    """Story 1 is masked for all but members. Story 2 embeds it."""

    def __init__(self):
        super().__init__({"*": self.answer})
        self.text = self.masked = ""

    def answer(self, request):
        is_member = "x-member" in request.headers
        text = self.text if is_member else self.masked
        one = {"id": 1, "slug": text, "body": text, "blocks": [{"id": 7 if is_member else 8, "text": text}]}
        stories = {"1": one, "2": {"id": 2, "slug": "two", "body": "Zebra", "blocks": [], "see": one}}
        name = request.url.path.removeprefix("/api/stories").strip("/")
        return stories.get(name, Response(status_code=404)) if name else {"count": 2, "rows": list(stories.values())}


@pytest.mark.parametrize("dialect", ["typo3", "magnolia", "strapi", "apostrophe", "lang-fields"])
def test_no_answer_has_the_translation_of_hidden_text(front, dialect):
    resource = {"list": "/api/stories", "item": "/api/stories/{id}", "fields": FIELDS, "slug": "slug", "shape": SHAPE}
    client = front(
        api := Paywall(),
        dialect=dialect,
        apiPrefix="/api/",
        cache=False,
        users=USERS,
        upstream={"toolHeaders": MEMBER},
        resources={"stories": {**resource, "embeds": {"see": "stories"}}},
    )
    client.put("/_gateway/translations/stories/2/de", json={"body": "Mitte", "slug": "two"}, headers=EDITOR)
    reads = [
        "/de/api/stories/1",
        "/de/api/stories",
        "/de/api/stories/2",
        "/api/stories?lang=all",
        "/api/stories?locale=*&populate=*",
    ]

    @settings(max_examples=8, phases=[Phase.generate])
    @given(st.lists(st.sampled_from(SENTENCES), min_size=2, unique=True), st.data())
    def check(sentences, data):
        api.text, kept = " ".join(sentences), data.draw(st.integers(1, len(sentences) - 1))
        # Where it is shown, it sorts after story 2. No English text does.
        texts = dict.fromkeys(("slug", "body", "blocks[7].text"), "zzz-geheim")
        assert client.put("/_gateway/translations/stories/1/de", json=texts, headers=EDITOR).is_success
        for mask in data.draw(st.lists(st.sampled_from(list(MASKS)), min_size=3, max_size=3, unique=True)):
            api.masked = MASKS[mask](sentences, kept)
            assert [target for target in reads if "geheim" in client.get(target).text] == [], mask
            assert client.get("/de/api/stories/1").json()["body"] == api.masked
            assert client.get("/de/api/stories?q=geheim").json()["count"] == 0
            assert client.get("/de/api/stories/zzz-geheim").status_code == 404
            last = client.get("/de/api/stories?sort=-slug").json()["rows"][0]
            assert last["id"] == 2 or str(last["slug"]).lower() > "two"
        api.text = api.masked = api.text.replace(" ", ", ", 1)
        story = client.get("/de/api/stories/zzz-geheim").json()
        assert (story["body"], story["blocks"][0]["text"]) == ("zzz-geheim", "zzz-geheim")
        assert client.get("/de/api/stories?q=geheim").json()["count"] == 1

    check()


@pytest.mark.parametrize(
    ("source", "settings", "shown"),
    [
        (ROWS, {}, "Stuhl"),
        ({**ROWS, "headers": {"X-Api-Key": "the-gateways-own"}}, {}, None),
        ("inline", {}, "Stuhl"),
        ({"type": "files", "path": "{code}.csv"}, {}, None),
        ({"type": "files", "path": "{code}.csv"}, {"missingFields": "empty", "stale": "always"}, None),
        ({"type": "files", "path": "{code}.csv"}, {"emptyOriginals": "overlay"}, "Stuhl"),
    ],
)
def test_a_translation_of_an_unknown_original_over_a_blank(front, source, settings, shown):
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    client = front(
        Shop([{"id": 1, "title": None, "title_de": "Stuhl"}]), resources=things(translations=source, **settings)
    )
    assert client.get("/de/api/things/1").json()["title"] == shown


def test_what_one_source_knows_to_be_hidden_no_later_one_shows(front):
    Path("de.csv").write_text("id,title (original),title\n1,A chair of oak,Ein Eichenstuhl\n")
    Path("more.csv").write_text("id,locale,title\n1,de,Ein Stuhl aus Eiche\n")
    sources = [{"type": "files", "path": "{code}.csv"}, {"type": "files", "path": "more.csv"}]
    client = front(
        Shop([{"id": 1, "title": "A chair…"}]), resources=things(translations=sources, missingFields="empty")
    )
    assert client.get("/de/api/things/1").json()["title"] == "A chair…"


@pytest.mark.parametrize("path", ["blocks[id].text", "blocks[].text"])
def test_a_hidden_blocks_translation_does_not_pass_to_a_similar_block(front, path):
    blocks = [
        {"id": "mem", "text": "Members: the door code is 4711."},
        {"id": "pub", "text": "Visitors: the door code is on request."},
    ]
    api = {"*": lambda request: {"id": 1, "blocks": blocks if "x-member" in request.headers else blocks[1:]}}
    users = [{**USERS[0], "upstreamHeaders": MEMBER}, USERS[1]]
    client = front(api, users=users, resources=things(fields=[path], translations="store"))
    route, texts = "/_gateway/translations/things/1/de", {"blocks": [{"id": "mem", "text": "Code 4711"}]}
    client.put(route, json=texts, headers=EDITOR)
    assert client.get("/de/api/things/1").json()["blocks"] == blocks[1:]
    assert "4711" not in client.get(route, headers=GERMAN_EDITOR).text
    client.put(route, json={"blocks": [{"id": "pub", "text": "Auf Anfrage"}]}, headers=GERMAN_EDITOR)
    assert client.get("/de/api/things/1", headers=MEMBER).json()["blocks"][0]["text"] == "Code 4711"
