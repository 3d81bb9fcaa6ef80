"""Where two of a resource's fields overlap, each text is exported, counted and served once."""

import json

import pytest

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from tests.richtext.test_serving import ONE, exported, send_back
from tests.support.shop import EDITOR, USERS, Shop, things

BOTH = [{"body": "strapi-blocks"}, "**.text", "**.name"]


def record(first="Hello ", second="world", name="A file", note="A note"):
    leaves = [{"type": "text", "text": first}, {"type": "text", "text": second, "bold": True}]
    body = [{"type": "paragraph", "children": leaves}, {"type": "image", "image": {"name": name}, "children": []}]
    return {"id": 1, "body": body, "aside": {"text": note}}


@pytest.fixture
def start(proxy):
    def start(fields, one):
        client = proxy(Shop([one]), cache=False, users=USERS, resources=things(fields=fields, translations="store"))
        client.save()
        return client

    return start


def counts(cli):
    return {state: n for state, n in json.loads(cli("status", "--json").stdout)["things"]["de"].items() if n}


@pytest.mark.parametrize("fields", [BOTH, BOTH[::-1]])
def test_a_path_into_a_rich_text_names_only_what_its_format_leaves_alone(start, cli, fields):
    client = start(fields, record())
    units = exported(cli, "po")
    assert sorted(unit.source for unit in units) == ["A file", "A note", "Hello <b1>world</b1>"]
    send_back(cli, "po", units, lambda text: f"de {text}")
    assert counts(cli) == {"translated": 3}
    assert client.get("/de/api/things/1").json() == record("de Hello ", "world", "de A file", "de A note")


def test_texts_stored_for_covered_places_are_kept_and_served_until_the_rich_text_is_translated(start, cli):
    before = start(["**.text"], record())
    texts = {"**[#1].text": "Hallo ", "**[#2].text": "Welt", "**[#3].text": "Eine Notiz"}
    assert before.put(ONE, json=texts, headers=EDITOR).is_success
    client = start(BOTH, record())
    assert client.get("/de/api/things/1").json() == record("Hallo ", "Welt", note="Eine Notiz")
    assert sum(counts(cli).values()) == 5
    assert client.get("/de/api/things/1").json() == record("Hallo ", "Welt", note="Eine Notiz")
    assert client.patch("/de/api/things/1", json={"body": record("Hallo ", "Welt")["body"]}).status_code == 409
    units = [unit for unit in exported(cli, "po") if "Hello" in unit.source]
    send_back(cli, "po", units, lambda text: "Servus <b1>Erde</b1>")
    assert client.get("/de/api/things/1").json() == record("Servus ", "Erde", note="Eine Notiz")
    assert sum(counts(cli).values()) == 5


def test_a_member_of_an_object_that_is_translated_whole_keeps_its_stored_text(start):
    one = {"id": 1, "seo": {"title": "Chair", "note": "Oak"}}
    assert start(["seo.title"], one).put(ONE, json={"seo.title": "Stuhl"}, headers=EDITOR).is_success
    assert start(["seo", "seo.title"], one).get("/de/api/things/1").json()["seo"] == {"title": "Stuhl", "note": "Oak"}


@pytest.mark.parametrize(
    ("paths", "keys"),
    [
        (["seo.title", "seo"], ["seo"]),
        (["seo.title", "seo.title"], ["seo.title"]),
        (["tags", "tags[]"], ["tags"]),
        (["blocks[]", "**[type=quote]"], ["blocks[0]"]),
        (["blocks[].text", "**.text"], ["blocks[0].text"]),
        (["blocks", "**.text", "**.title"], ["blocks", "**[#1].title"]),
    ],
)
def test_each_text_has_one_place(paths, keys):
    one = {"seo": {"title": "a"}, "tags": ["b"], "blocks": [{"type": "quote", "text": "c"}]}
    fields = Fields(map(FieldPath, paths))
    assert [key for key, _, _ in fields.slots(one)] == keys
    assert list(fields.values(one)) == keys
