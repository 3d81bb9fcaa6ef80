"""Blocks keep their own translations, whatever becomes of their ids and their order."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.texts.alignment import pairs
from gateway.texts.entry import Entry
from tests.support.shop import EDITOR, USERS, Shop, things

TEXTS = ["Is it fresh?", "Do you deliver?", "When are you open?", "Can I pay by card?", "Where do I park?"]
ONE = "/_gateway/translations/things/1/de"


def paired(stored, present):
    """Each is a list of (id, text). Gives the original of each present block's translation."""
    fields = Fields([FieldPath("a[id].t")])
    old, new = (fields.values({"a": [{"id": n, "t": text} for n, text in blocks]}) for blocks in (stored, present))
    found = pairs(fields, new, {key: Entry("de", text) for key, text in old.items()})
    return [old.get(found.get(key)) for key in new]


@given(st.permutations(TEXTS), st.lists(st.sampled_from([1, 2, 3, 9, None]), min_size=10, max_size=10))
def test_ids_and_order_do_not_matter(order, ids):
    assert paired(zip(ids[:5], TEXTS, strict=True), zip(ids[5:], order, strict=True)) == order


def test_an_outdated_translation_stays_between_its_neighbours():
    a, b, c, d, e = TEXTS
    stored, edited = list(enumerate(TEXTS)), "Do you deliver too?"
    assert paired(stored, enumerate([a, "New", edited, c, d, e], 10)) == [a, None, b, c, d, e]
    assert paired(stored, enumerate([a, c, edited, d, e], 10)) == [a, c, b, d, e]
    assert paired(stored, enumerate([a, c, d, e, edited], 10)) == [a, c, d, e, None]
    assert paired(stored, [(0, a), (2, c), (3, d), (4, e), (1, "Anything else")]) == [a, c, d, e, b]


def test_each_translation_is_used_once_and_by_its_best_match():
    assert paired([(1, "Read more")], [(2, "Read more"), (3, "Read more")]) == ["Read more", None]
    assert paired([(1, "Tide table 01")], [(2, "Tide tables 22"), (3, "Tide table 01.")]) == [None, "Tide table 01"]


@pytest.fixture(params=["blocks[id].text", "blocks[].text", "**.text"])
def client(request, proxy):
    shop = Shop([{"id": 1, "blocks": []}])
    client = proxy(shop, cache=False, users=USERS, resources=things(fields=[request.param], translations="store"))
    numbers = iter(range(1000))
    client.publish = lambda *texts: shop.records[0].update(
        blocks=[{"id": next(numbers), "text": text} for text in texts]
    )
    client.german = lambda: [block["text"] for block in client.get("/de/api/things/1").json()["blocks"]]
    client.counts = lambda: list(client.get("/_gateway/coverage", headers=EDITOR).json()["things"]["de"].values())
    client.save()
    return client


def test_a_new_text_in_an_old_place_displaces_no_translation(client):
    client.publish("Alpha", "Beta")
    blocks = client.get("/api/things/1").json()["blocks"]
    client.put(ONE, json={"blocks": [{**block, "text": f"de {block['text']}"} for block in blocks]}, headers=EDITOR)
    client.publish("New", "Alpha", "Beta.")
    assert (client.german(), client.counts()) == (["New", "de Alpha", "de Beta"], [1, 1, 1, 0])
    new, *_ = client.get("/api/things/1").json()["blocks"]
    client.put(ONE, json={"blocks": [{**new, "text": "Neu"}]}, headers=EDITOR)
    assert sorted(client.get(ONE, headers=EDITOR).json().values()) == ["Neu", "de Alpha", "de Beta"]
    assert (client.german(), client.counts()) == (["Neu", "de Alpha", "de Beta"], [2, 1, 0, 0])


def test_a_file_that_comes_back_after_the_blocks_have_moved(client, cli):
    def send_back(edit):
        cli("export", "--locale", "de", "--only", "missing,stale", "-o", "de.json")
        units = json.loads(Path("de.json").read_text())
        for unit in units["units"]:
            unit.update(target=f"de {unit['source']}", stale=False)
        Path("de.json").write_text(json.dumps(units))
        client.publish(*edit)
        return cli("import", "de.json").stdout

    client.publish("Alpha", "Beta", "Gamma")
    assert send_back(["Gamma", "Alpha", "Beta"]).startswith("3 new")
    client.publish("New", "Gamma", "Alphas", "Beta")
    assert send_back(["Beta", "New", "Gamma", "Alphas"]).startswith("1 new, 1 changed")
    assert (client.german(), client.counts()) == (["de Beta", "de New", "de Gamma", "de Alphas"], [4, 0, 0, 0])
