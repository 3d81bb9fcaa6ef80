"""A run of `translate` is one entry in the history, however many batches it has stored."""

import asyncio
import json

from gateway.translating.engines.apertium import Apertium
from tests.machine.engines import shout
from tests.support.shop import EDITOR

WORDS = ("Chair", "Table", "Lamp", "Shelf")
THREE_LANGUAGES = ["en", *({"locale": code, "fallbackType": "fallback"} for code in ("de", "es"))]


def history(cli, *flags):
    return json.loads(cli("history", "--json", *flags).stdout)


def ways(cli):
    return [(entry["way"], entry["texts"]) for entry in history(cli)]


def test_a_run_is_one_entry_and_one_undo(site, cli, store_url):
    two_batches = {"title": "Bed", "body": "<p>It is soft.</p>"}
    client = site(*WORDS, two_batches, "Chair", engine="apertium", store=store_url, languages=THREE_LANGUAGES)
    client.store(1, {"title": "Stuhl"})
    client.translate("--publish")
    run, by_hand = history(cli, "--limit", "2")
    assert (run["way"], run["texts"], run["records"], run["languages"]) == ("translate", 13, 6, ["de", "es"])
    assert by_hand["way"] == "api"

    client.store(3, {"title": "Lampe"})
    assert f"Took back 12 texts of change {run['change']}, and left 1." in cli("undo", str(run["change"])).stdout
    assert client.counts() == {"translated": 2, "stale": 0, "missing": 5, "orphaned": 0}
    cli("undo", str(history(cli)[0]["change"]))
    assert client.counts()["translated"] == 7


def test_undoing_the_run_that_published_brings_the_drafts_back(site, cli):
    client = site(*WORDS, engine="apertium")
    client.translate()
    client.translate("--publish")
    assert ways(cli) == [("translate", 4), ("translate", 4)]
    cli("undo", str(history(cli)[0]["change"]))
    assert (client.counts()["translated"], client.counts()["machineDrafts"]) == (0, 4)


def test_a_run_that_breaks_off_and_has_a_persons_change_in_its_midst(site, cli, monkeypatch):
    client = site(*WORDS, "Bed", "Desk", engine="apertium")
    monkeypatch.setattr(Apertium, "at_once", 1)

    async def answer(texts):
        if texts == ["Lamp"]:
            await asyncio.to_thread(client.store, 6, {"title": "Pult"})
        if texts == ["Shelf"]:
            client.engine.errors.append(client.engine.quota_spent)
        return list(map(shout, texts))

    client.engine.answer = answer
    client.translate("--publish", status=1)
    assert ways(cli) == [("api", 1), ("translate", 4)]
    cli("undo", history(cli)[1]["change"])
    assert (client.counts()["translated"], client.german(6)["title"]) == (1, "Pult")


def test_the_page_lists_and_undoes_a_run_that_has_been_dumped_and_loaded(site, cli, store_url):
    client = site(*WORDS, engine="apertium", store=store_url)
    client.translate("--publish")
    cli("dump", "-o", "all.jsonl")
    cli("load", "all.jsonl", "--replace")
    (run,) = client.get("/_gateway/history", headers=EDITOR).json()["changes"]
    assert (run["texts"], run["records"]) == (4, 4)
    undone = client.post("/_gateway/undo", params={"change": run["change"]}, headers=EDITOR)
    assert (undone.json()["texts"], client.counts()["translated"]) == (4, 0)
