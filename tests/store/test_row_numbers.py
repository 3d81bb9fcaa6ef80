"""Reads that begin at the rows' last known numbers give what reads by the index give."""

import json

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from gateway.store import schema, texts
from gateway.store.row_numbers import RowNumbers
from gateway.store.texts import Where

IDS = st.sampled_from(["1", "2", "a", "ä"])
PLACES = st.builds(Where, st.just("s"), st.sampled_from(["r", "other"]), st.sampled_from(["de", "fr"]), st.just("m"))
STEPS = st.tuples(st.sampled_from(["write", "write", "delete", "vacuum"]), PLACES, IDS, st.lists(IDS, max_size=4))


@pytest.fixture
def connection():
    engine = sa.create_engine("sqlite://", isolation_level="AUTOCOMMIT")
    schema.versions.create(engine)
    with engine.connect() as connection:
        yield connection
    engine.dispose()


def write(connection, where, record, text):
    row = (record, *where, json.dumps({"title": [text]}))
    connection.exec_driver_sql("REPLACE INTO lg_versions VALUES (?, ?, ?, ?, ?, 0, ?, '{}')", row)


@given(st.lists(STEPS, max_size=20))
def test_rows_may_move_and_their_numbers_may_go_to_others(connection, steps):
    numbers, model = RowNumbers(), {}
    connection.exec_driver_sql("DELETE FROM lg_versions")
    for count, (step, where, record, asked) in enumerate(steps):
        if step == "write":
            write(connection, where, record, text := f"Text {count}")
            model[where, record] = {"title": text}
        elif step == "delete":
            connection.exec_driver_sql("DELETE FROM lg_versions WHERE record = ?", (record,))
            model = {key: value for key, value in model.items() if key[1] != record}
        else:
            connection.exec_driver_sql("VACUUM")
        expected = {key: model[where, key] for key in asked if (where, key) in model}
        assert texts.versions(connection, where, asked, numbers)[0] == expected


def test_a_record_that_has_taken_anothers_number_is_not_given_for_it(connection):
    numbers, where = RowNumbers(), Where("s", "r", "de", "m")
    write(connection, where, "1", "Stuhl")
    texts.versions(connection, where, ["1"], numbers)
    connection.exec_driver_sql("DELETE FROM lg_versions")
    write(connection, where, "2", "Tisch")
    assert (numbers.of(where, ["1"]), texts.versions(connection, where, ["1"], numbers)[0]) == ([1], {})


def test_only_so_many_are_remembered(monkeypatch):
    monkeypatch.setattr("gateway.store.row_numbers._MOST", 10)
    numbers, ids = RowNumbers(), list(map(str, range(1, 26)))
    for record in ids:
        numbers.note("here", [(record, int(record))])
    assert numbers.of("here", ids) == [21, 22, 23, 24, 25]
