"""An edited text goes to `openai` with what it said before, and with the translation of that."""

import json

import pytest

from gateway.model.engine import Predecessor
from gateway.translating.machine.masking import Masked
from gateway.translating.machine.predecessors import by_piece
from tests.machine.engines import shout

PRICE = Predecessor("Acme lamps cost 20 euros", "Lampen von Acme kosten 20 Euro")


@pytest.fixture
def edited(site):
    def start(engine):
        machine = {"publish": True, "updateStale": True, "keep": ["Acme"]}
        client = site("Chair", PRICE.original, engine=engine, machine=machine, cache=False)
        client.store(2, {"title": PRICE.translation})
        client.shop.records[1]["title"] = "Acme lamps cost 90 dollars"
        return client

    return start


def test_openai_is_asked_to_change_little(edited):
    client = edited("openai")
    assert "2 translated" in client.translate().stdout
    task, _, known = client.engine.request["messages"][0]["content"].rpartition("\n")
    assert "as little as you can" in task
    assert json.loads(known) == {
        "2": {
            "old_original": '<x id="1"/> lamps cost 20 euros',
            "old_translation": 'Lampen von <x id="1"/> kosten 20 Euro',
        }
    }


def test_an_answer_that_changes_nothing_is_asked_for_afresh(edited):
    client = edited("openai")

    def answer(texts):
        is_revision = "old_translation" in client.engine.request["messages"][0]["content"]
        return ["STUHL", 'Lampen von <x id="1"/> kosten 20 Euro.'] if is_revision else list(map(shout, texts))

    client.engine.answer = answer
    client.translate()
    assert [client.german(n)["title"] for n in (1, 2)] == ["STUHL", "Acme LAMPS COST 90 DOLLARS"]


def test_another_engine_gets_only_the_text(edited):
    client = edited("deepl")
    assert "2 translated" in client.translate().stdout
    assert client.engine.batches == [["Chair", '<x id="1"/> lamps cost 90 dollars']]


def paired(coded, original, translation):
    return by_piece(coded, Masked(coded, (), 100), Predecessor(original, translation), 100)


def test_codes_are_kept_only_where_they_are_the_same():
    former = ("See <a1>the map</a1> {n}", "Siehe <a1>die Karte</a1> {n}")
    assert [*paired("Read <a1>the map</a1>", *former).values()] == [
        ('See <g id="1">the map</g>', 'Siehe <g id="1">die Karte</g>')
    ]
    assert [*paired("<a1>Jo</a1> saw <a2>the map</a2>", *former).values()] == [("See the map", "Siehe die Karte")]


def test_each_line_gets_its_own():
    text = "Brand new\nOpen on Sundays\nDogs are welcome"
    assert paired(text, "Open on Mondays\nDogs are welcome", "Montags offen\nHunde willkommen") == {
        "Open on Sundays": ("Open on Mondays", "Montags offen"),
        "Dogs are welcome": ("Dogs are welcome", "Hunde willkommen"),
    }
    assert paired(text, "Open on Mondays\nDogs are welcome", "Montags offen, Hunde willkommen") == {}


def test_one_that_is_too_long_is_left_out():
    assert paired("Short", "Long " * 30, "Lang") == {}
