"""What stays in memory of the store's reads."""

import random

import pytest

from gateway.store.read_cache import ReadCache
from gateway.store.texts import Where

WHERE = Where("default", "things", "de", "published")
MEGABYTE = 1024 * 1024


@pytest.fixture
def cache(monkeypatch):
    monkeypatch.setattr("gateway.store.read_cache.random", random.Random(1))
    return ReadCache()


def read(cache, names):
    """A megabyte for each. Returns how many were in memory."""
    hits = 0
    for name in map(str, names):
        if name in cache.at(WHERE):
            hits += 1
        else:
            cache.add(WHERE, {name: {"title": "Stuhl"}}, MEGABYTE)
    return hits


def test_all_that_fits_is_kept(cache):
    assert [read(cache, range(30)) for _ in range(2)] == [0, 30]


def test_a_crawl_leaves_most_of_what_was_there(cache):
    read(cache, range(30))
    read(cache, range(1000, 1100))
    assert read(cache, range(30)) > 15


def test_what_is_often_read_gets_into_a_full_memory_which_stays_within_its_bound(cache):
    read(cache, range(5000))
    assert read(cache, ["popular"] * 200) >= 100
    assert len(cache.at(WHERE)) <= 40


def test_a_small_resource_gets_in_at_once_and_outlasts_a_large_one(cache):
    authors = WHERE._replace(resource="authors")
    read(cache, range(100))
    cache.add(authors, {"ana": {"bio": "Schreibt"}}, MEGABYTE)
    read(cache, range(100, 5000))
    assert (list(cache.at(authors)), len(cache.at(WHERE))) == (["ana"], 38)


def test_a_record_that_is_written_and_read_again_and_again_takes_its_room_once(cache):
    read(cache, range(30))
    for _ in range(100):
        cache.forget([(*WHERE[:3], "0")])
        read(cache, [0])
        cache.add(WHERE, {"1": {"title": "Tisch"}}, MEGABYTE)
    assert read(cache, range(30)) == 30
