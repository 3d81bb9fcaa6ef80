"""What stays in memory of the store's reads."""

import random

import pytest

from gateway.store.recent import Recent
from gateway.store.texts import Where

WHERE = Where("default", "things", "de", "published")
MEGABYTE = 1024 * 1024


@pytest.fixture
def recent(monkeypatch):
    monkeypatch.setattr("gateway.store.recent.random", random.Random(1))
    return Recent()


def read(recent, names):
    """A megabyte for each. Returns how many were in memory."""
    hits = 0
    for name in map(str, names):
        if name in recent.at(WHERE):
            hits += 1
        else:
            recent.add(WHERE, {name: {"title": "Stuhl"}}, MEGABYTE)
    return hits


def test_all_that_fits_is_kept(recent):
    assert [read(recent, range(30)) for _ in range(2)] == [0, 30]


def test_a_crawl_leaves_most_of_what_was_there(recent):
    read(recent, range(30))
    read(recent, range(1000, 1100))
    assert read(recent, range(30)) > 15


def test_what_is_often_read_gets_into_a_full_memory_which_stays_within_its_bound(recent):
    read(recent, range(5000))
    assert read(recent, ["popular"] * 200) >= 100
    assert len(recent.at(WHERE)) <= 40


def test_a_small_resource_gets_in_at_once_and_outlasts_a_large_one(recent):
    authors = WHERE._replace(resource="authors")
    read(recent, range(100))
    recent.add(authors, {"ana": {"bio": "Schreibt"}}, MEGABYTE)
    read(recent, range(100, 5000))
    assert (list(recent.at(authors)), len(recent.at(WHERE))) == (["ana"], 38)


def test_a_record_that_is_written_and_read_again_and_again_takes_its_room_once(recent):
    read(recent, range(30))
    for _ in range(100):
        recent.forget([(*WHERE[:3], "0")])
        read(recent, [0])
        recent.add(WHERE, {"1": {"title": "Tisch"}}, MEGABYTE)
    assert read(recent, range(30)) == 30
