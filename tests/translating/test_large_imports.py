"""An import goes through its file in batches, which wait in temporary files. Here they are tiny."""

import errno
import os
from pathlib import Path

import pytest

from gateway.tasks import spool
from gateway.tasks.spool import Spool
from gateway.texts.entry import UNKNOWN
from gateway.translating.importing import by_text, file_edits
from tests.support.articles import Articles

NAMES = ["Tea", "Milk", "Bread", "Salt", "Rice", "Tea", "Wine"]
GERMAN = ["Tee", "Milch", "Brot", "Salz", "Reis", "Tee", "Wein"]
ROWS = [f"articles/{n}/title,{name},{word}" for n, (name, word) in enumerate(zip(NAMES, GERMAN, strict=True), 1)]
TITLES = {f"{n}/title": word for n, word in enumerate(GERMAN, 1)}


@pytest.fixture(autouse=True)
def tiny_batches(monkeypatch):
    monkeypatch.setattr(file_edits, "_RECORDS_IN_BATCH", 2)
    monkeypatch.setattr(by_text, "_TEXTS_IN_BATCH", 2)
    monkeypatch.setattr(spool, "_RUN", 2)
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 1)


@pytest.fixture
def site(proxy, cli):
    records = [{"id": n, "title": name, "body": f"Fresh {name}"} for n, name in enumerate(NAMES, 1)]
    return Articles(proxy, cli, records)


def table(*rows):
    return "\n".join(["key,source,target", *rows])


def test_a_spool_keeps_the_order_of_its_groups_and_their_items():
    items = Spool()
    for letter in "abAcdeBf":
        items.append(letter, letter.isupper())
    assert (len(items), "".join(items), "".join(items.group(True))) == (8, "abcdefAB", "AB")


def test_all_batches_are_one_change(site):
    bodies = ["articles/1/body,Fresh Tea,Frischer Tee", "articles/7/body,Fresh Wine,Frischer Wein"]
    imported = site.send("de.csv", table(*ROWS, *bodies, ROWS[0]))
    assert imported.stdout.startswith("9 new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warnings")
    assert site.translated() == TITLES | {"1/body": "Frischer Tee", "7/body": "Frischer Wein"}
    [change] = site.client.get("/_gateway/history", headers=site.editor).json()["changes"]
    assert change["texts"] == 9


@pytest.mark.parametrize("last", ["articles/1/title,Tea,Chai", "articles/1/body,Fresh Tea,a\x00b"])
def test_the_first_row_that_contradicts_another_stops_all(site, last):
    refused = site.send("de.csv", table(*ROWS, "articles/7/title,Wine,Most", last), status=1)
    assert "de.csv:9: articles/7/title has another translation on line 8" in refused.stderr
    assert site.translated() == {}


def test_rows_without_a_key_take_the_places_that_are_left(site):
    keyless = [f",{name},{word}" for name, word in zip(NAMES, GERMAN, strict=True)]
    imported = site.send("de.csv", table("menu,Tea,Teechen", *keyless, ",Oil,Öl", "articles/6/title,Tea,Chai"))
    assert site.translated() == TITLES | {"6/title": "Chai"}
    assert "de.csv:2: menu: another unit with its original has been taken" in imported.stderr
    assert "de.csv:10: Oil: no record has this text" in imported.stderr
    refused = site.send("de.csv", table(*keyless, ",Milk,Rahm"), status=1)
    assert "de.csv:9: 'Milk' has another translation on line 3" in refused.stderr


def test_a_trial_lists_the_changes_by_language_and_record(site):
    rows = [f"articles/{n}/title,{GERMAN[n - 1]},Mot" for n in (5, 1, 3)]
    Path("all.csv").write_text("\n".join(["key,de,fr", *rows, "articles/5/body,Frischer Reis,"]))
    changes = [change.partition(":")[0] for change in site.upload("all.csv", dryRun="1").json()["changes"]]
    assert changes == [
        *(f"articles/{place} in de" for place in ("5/title", "5/body", "1/title", "3/title")),
        *(f"articles/{place} in fr" for place in ("5/title", "1/title", "3/title")),
    ]
    assert site.translated() == {}


def test_an_unknown_original_comes_back_as_itself():
    originals = Spool()
    originals.append(UNKNOWN)
    assert next(iter(originals)) is UNKNOWN


def test_a_full_disk_stores_nothing(site, monkeypatch):
    def no_space(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(spool.SpooledTemporaryFile, "rollover", no_space)
    assert "No space left" in site.send("de.csv", table(*ROWS), status=1).stderr
    assert (site.upload("de.csv").status_code, site.translated()) == (503, {})
