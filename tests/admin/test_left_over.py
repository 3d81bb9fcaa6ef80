"""Where a draft goes whose original was rewritten before it arrived."""

import pytest

FIELDS = ({"body": "html"}, "steps[]")


def record(field, *texts):
    return {field: "".join(f"<p>{text}</p>" for text in texts) if field == "body" else list(texts)}


def stops(*numbers):
    return [f"Stop {n} opens at nine." for n in numbers]


def rewritten(site, field, *texts):
    """A gateway whose record had three stops, and a function that sends a draft for the third as the page had it."""
    client = site(record(field, *stops(1, 2, 3)), fields=FIELDS)
    client.ana.settled()
    *others, own = client.ana.rows()
    client.shop.records[0].update(record(field, *texts))
    client.ana.renewed()
    around = {"neighbours": [others[-1]["key"], None], "beside": [row["digest"] for row in others]}
    return client, lambda text, action="draft": client.ana.send(action, own, text, **around)["outcome"]


@pytest.fixture
def visit():
    """These tests need no browser."""


@pytest.mark.parametrize("field", ["body", "steps"])
@pytest.mark.parametrize(
    "texts",
    [[*stops(1, 2), "Dogs are welcome."], [*stops(1), "Cats too.", "Dogs are welcome."], ["New.", *stops(1, 2)]],
    ids=["rewritten", "with its neighbour", "deleted, and another moves to its position"],
)
def test_it_lands_on_no_other_text_and_stays_one_draft(site, field, texts):
    client, send = rewritten(site, field, *texts)
    assert [send("Halt 3"), send("Halt 3 öffnet um neun.", "publish")] == ["gone", "gone"]
    [kept] = client.ana.ask("record", id=1)["leftOver"]
    assert (kept["text"], client.drafts()) == ("Halt 3 öffnet um neun.", [])
    client.ana.draft(texts[-1], "Ein anderer Text")
    assert client.ana.ask("record", id=1)["leftOver"] == [kept]
    client.ana.send("discard", kept | {"original": "", "stamp": ""})
    assert (client.ana.ask("record", id=1)["leftOver"], client.drafts()) == ([], ["Ein anderer Text"])


@pytest.mark.parametrize("field", ["body", "steps"])
def test_it_follows_an_original_that_was_only_edited(site, field):
    client, send = rewritten(site, field, "New.", *stops(1, 2), "Stop 3 opens at ten.")
    assert send("Halt 3 öffnet um neun.") == "saved"
    assert [row["draft"] and row["draft"]["outdated"] for row in client.ana.rows()] == [None, None, None, True]
