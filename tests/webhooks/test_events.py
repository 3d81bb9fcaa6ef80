"""Which changes make which events."""

import json
import re
from hashlib import sha256
from pathlib import Path

import pytest

from gateway.store import events, schema
from gateway.translating.background import job_runner
from tests.admin.translator import Translator
from tests.support.programs import eventually
from tests.support.receiver import KEY, SECRET_PATH
from tests.support.shop import EDITOR, USERS, things

pytestmark = pytest.mark.usefixtures("quick")


def published(*ids, code="de"):
    return ("published", code, "things", list(ids))


def work(*ids, codes=("de", "fr")):
    return [("work", code, "things", list(ids)) for code in codes]


def write_table(rows):
    Path("de.csv").write_text("id,title\n" + "".join(f"{key},{title}\n" for key, title in rows))
    return "import", "de.csv", "--locale", "de", "--resource", "things"


@pytest.mark.parametrize("mode", ["proxy", "middleware"])
def test_a_published_text_is_told_without_its_words(team, receiver, store_url, mode):
    site = team(receiver.hook("published"), mode=mode, store=store_url)
    site.put(1, {"title": "Stuhl"})
    [attempt] = receiver.wait()
    body = attempt.verified()
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z", body.pop("timestamp"))
    assert body == {
        "type": "published",
        "data": {"site": "default", "language": "de", "resource": "things", "ids": ["1"]},
    }
    assert attempt.headers["content-type"] == "application/json"


def test_drafts_and_repeats_are_no_news(team, receiver):
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    assert site.news(receiver) == [published("1")]
    site.put(1, {"title": "Stuhl"})
    site.put(1, {"title": "Sessel"}, mode="draft")
    site.put(2, {"title": "Tisch"}, mode="draft")
    site.client.delete("/_gateway/translations/things/2/de?mode=draft", headers=EDITOR).raise_for_status()
    assert site.news(receiver) == []


def test_a_draft_that_splits_a_whole_translation_is_no_news(team, receiver):
    records = [{"id": 1, "body": "<p>One chair.</p><p>Two tables.</p>"}]
    team(records=records, resource={"fields": ["body"]}).put(1, {"body": "<p>Ein Stuhl.</p><p>Zwei Tische.</p>"})
    site = team(receiver.hook("published"), records=records, resource={"fields": [{"body": "html"}]})
    site.put(1, {"body": "<p>Ein Sessel.</p><p>Zwei Tische.</p>"}, mode="draft")
    assert ([row.reason for row in site.rows(schema.history)], site.news(receiver)) == (["split"], [])


def test_deleting_and_undoing_are_news(team, receiver, cli):
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    site.put(2, {"title": "Tisch"})
    site.put(2, {"title": "Table"}, code="fr")
    site.news(receiver)
    site.client.delete("/_gateway/translations/things/1/de", headers=EDITOR).raise_for_status()
    assert site.news(receiver) == [published("1")]
    cli("undo", max(row.change for row in site.rows(schema.journal)))
    assert site.news(receiver) == [published("1")]
    site.client.delete("/api/things/2").raise_for_status()
    assert site.news(receiver) == [published("2"), published("2", code="fr")]


def test_languages_that_fall_back_are_told_and_disabled_ones_are_not(team, receiver):
    languages = ["en", {"locale": "de", "enabled": False}, {"locale": "de-CH", "fallbacks": "de"}, "fr"]
    site = team(receiver.hook("published"), languages=languages)
    site.put(1, {"title": "Stuhl"})
    assert site.news(receiver) == [published("1", code="de-CH")]


def test_a_slug_that_the_gateway_makes_later_is_news(team, receiver, cli):
    records = [{"id": 1, "title": "Chair", "slug": "chair"}]
    resource = {"fields": ["title", "slug"], "slug": "slug"}
    earlier = team(records=records, resource=resource)
    cli(*write_table([(1, "Stuhl")]))
    assert earlier.rows() == []
    site = team(receiver.hook("published"), records=records, resource={**resource, "slugFrom": "title"})
    site.start()
    receiver.wait()
    assert site.news(receiver) == [published("1")]
    assert site.client.get("/de/api/things/1").json()["slug"] == "stuhl"


def test_a_record_that_strapi_clients_create_as_a_draft_is_no_news(proxy, receiver):
    answers = {"*": {"data": {"id": 1, "documentId": "a1", "title": "Stuhl"}}}
    resources = {"things": {"list": "/api/things", "item": "/api/things/{id}", "fields": ["title"]}}
    client = proxy(answers, dialect="strapi", resources=resources, users=USERS, webhooks=[receiver.hook("published")])
    client.headers.update(EDITOR)
    client.post("/api/things?locale=de&status=draft", json={"data": {"title": "Stuhl"}}).raise_for_status()
    client.put("/api/things/a1?locale=fr", json={"data": {"title": "Chaise"}}).raise_for_status()
    receiver.wait()
    assert receiver.taken() == [published("a1", code="fr")]


def test_commands_leave_their_events_for_the_next_gateway(team, receiver, cli, store_url):
    site = team(receiver.hook("published"), store=store_url)
    cli(*write_table([(2, "Tisch")]), "--dry-run")
    assert site.rows() == []
    cli(*write_table([(1, "Stuhl")]))
    cli(*write_table([(2, "Tisch"), (1, "Sessel")]))
    assert receiver.attempts == []
    site.start()
    assert site.news(receiver) == [published("1", "2")]


@pytest.mark.parametrize(("count", "named"), [(1000, 1000), (1001, None)])
def test_a_large_import_is_one_event(team, receiver, cli, count, named):
    site = team(receiver.hook("published"), records=[{"id": n, "title": "Chair"} for n in range(count)])
    cli(*write_table((n, "Stuhl") for n in range(600)))
    cli(*write_table((n, "Sessel") for n in range(500, count)))
    site.start()
    [(*_, ids)] = site.news(receiver)
    assert (ids and len(set(ids))) == named


def test_an_event_is_of_its_changes_transaction(team, receiver, monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    site = team(receiver.hook("published"))
    monkeypatch.setattr(events, "gather", fail)
    response = site.client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    assert (response.status_code, site.rows(schema.versions)) == (503, [])


def test_a_dump_holds_nothing_of_a_webhook_and_loading_it_is_news(team, receiver, cli):
    site = team(receiver.hook("published"))
    cli(*write_table([(1, "Stuhl")]))
    cli("dump", "-o", "dump.jsonl")
    on_disk = b"".join(path.read_bytes() for path in [Path("dump.jsonl"), *Path().glob("translations.db*")])
    assert [text for text in ("Stuhl", KEY, SECRET_PATH) if text.encode() in on_disk] == ["Stuhl"]
    cli("load", "dump.jsonl", "--replace")
    site.start()
    assert site.news(receiver) == [("published", "de", "things", None), ("published", "fr", "things", None)]


def test_each_webhook_gets_only_its_events(team, receivers):
    builder, agency = receivers(), receivers()
    site = team(builder.hook("published"), agency.hook("work"), records=[{"id": 1, "title": "Chair", "teaser": "New"}])
    site.put(1, {"title": "Stuhl"})
    agency.wait(2)
    assert (site.news(builder), site.news(agency)) == ([published("1")], work("1"))


@pytest.fixture
def synced(monkeypatch):
    """Waits for the syncs that an action causes."""
    done = []
    sync = job_runner.JobRunner.sync

    async def noting(*arguments):
        records = await sync(*arguments)
        done.append(True)
        return records

    def after(action, count=1):
        done.clear()
        action()
        eventually(lambda: len(done) >= count)

    monkeypatch.setattr(job_runner.JobRunner, "sync", noting)
    return after


@pytest.mark.parametrize("mode", ["proxy", "middleware"])
def test_new_and_edited_originals_are_work(team, receiver, cli, synced, store_url, mode):
    site = team(receiver.hook("work"), mode=mode, store=store_url)
    synced(site.start)
    assert site.news(receiver) == work("1", "2")
    site.put(1, {"title": "Stuhl"})
    synced(lambda: site.client.patch("/api/things/1", json={"title": "Armchair"}))
    assert site.news(receiver) == work("1")
    synced(lambda: site.client.patch("/api/things/1", json={"title": "Chair"}))
    assert site.news(receiver) == work("1", codes=["fr"])
    synced(lambda: site.client.patch("/api/things/2", json={"price": 10}))
    synced(lambda: site.client.delete("/api/things/2"))
    assert site.news(receiver) == []
    site.shop.records.append({"id": 3, "title": "Lamp"})
    synced(lambda: site.client.post("/_gateway/purge", headers=EDITOR))
    assert site.news(receiver) == work("3")


def test_the_gateway_finds_work_that_nobody_told_it_of(team, receiver):
    site = team(receiver.hook("work"), records=[], limits={"catalogAge": 1})
    site.start()
    eventually(lambda: [row for row in site.rows(schema.catalog_reads) if row.read_at])
    site.shop.records.append({"id": 3, "title": "Lamp"})
    receiver.wait(2)
    assert site.news(receiver) == work("3")


def test_a_command_finds_work_once_and_moved_or_removed_paragraphs_are_none(team, receiver, cli):
    record = {"id": 1, "body": "<p>One chair.</p><p>Two tables.</p><p>Three lamps.</p>"}
    site = team(receiver.hook("work"), records=[record], resource={"fields": [{"body": "html"}]})
    cli("status")
    told = site.rows()
    assert [(row.type, row.ids) for row in told] == [("work", '["1"]')] * 2
    record["body"] = "<p>Three lamps.</p><p>One chair.</p>"
    cli("status")
    assert site.rows() == told
    record["body"] += "<p>Four desks.</p>"
    cli("status")
    assert min(row.due for row in site.rows()) > max(row.due for row in told)


def test_records_without_a_list_are_work_once(team, receiver, synced):
    resources = things(translations="store", embeds={"maker": "makers"})
    resources["makers"] = {"fields": ["motto"], "shape": "plain"}
    resources["notes"] = {"item": "/api/notes/{id}", "fields": ["title"], "shape": "plain"}
    site = team(
        receiver.hook("work"), records=[{"id": 1, "maker": {"id": 5, "motto": "Sit well"}}], resources=resources
    )
    site.shop.routes["/api/notes/8"] = {"id": 8, "title": "Closed on Monday"}
    synced(site.start, 3)
    assert site.news(receiver) == [("work", code, "makers", ["5"]) for code in ("de", "fr")]
    synced(lambda: site.client.patch("/api/notes/8", json={"title": "Closed on Monday"}))
    assert site.news(receiver) == [("work", code, "notes", ["8"]) for code in ("de", "fr")]
    for _ in range(2):
        synced(lambda: site.client.post("/_gateway/purge", headers=EDITOR), 3)
        assert site.news(receiver) == []


def test_a_text_that_another_source_translates_is_no_work(team, receiver, cli):
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    site = team(receiver.hook("work"))
    site.client.config["resources"]["things"]["translations"] = ["store", {"type": "files", "path": {"de": "de.csv"}}]
    site.client.save()
    cli("status")
    assert sorted((row.language, row.ids) for row in site.rows()) == [("de", '["2"]'), ("fr", '["1", "2"]')]


@pytest.fixture
def agency(team, receiver, synced, store_url):
    """A site whose first record has a German title, and whose agency has heard of all that is open."""
    records = [{"id": 1, "title": "Chair", "teaser": "<p>One.</p><p>Two.</p>"}, {"id": 2, "title": "Chair"}]
    resource = {"fields": ["title", {"teaser": "html"}]}
    site = team(receiver.hook("work"), records=records, resource=resource, store=store_url)
    synced(site.start)
    site.put(1, {"title": "Stuhl"})
    assert site.news(receiver) == work("1", "2")
    return site


def last_change(site):
    return max(row.change for row in site.rows(schema.journal))


@pytest.mark.parametrize("store_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "take_away",
    [
        lambda site, cli: site.client.delete("/_gateway/translations/things/1/de", headers=EDITOR),
        lambda site, cli: site.put(1, {"title": None}),
        lambda site, cli: site.put(1, {"title": ""}),
        lambda site, cli: cli("undo", last_change(site)),
        lambda site, cli: (page := Translator(site.client)).send("unpublish", page.row("Chair")),
    ],
    ids=["delete", "null", "empty", "undo", "unpublish"],
)
def test_a_translation_that_is_taken_away_is_work(agency, receiver, cli, take_away):
    take_away(agency, cli)
    assert agency.news(receiver) == work("1", codes=["de"])


def test_a_stale_text_that_comes_back_is_work_and_a_current_one_is_none(agency, receiver, cli, synced):
    agency.put(1, {"title": "Sitz"})
    cli("undo", last_change(agency))
    assert agency.news(receiver) == []
    synced(lambda: agency.client.patch("/api/things/1", json={"title": "Lamp"}))
    agency.news(receiver)
    for take_back in (lambda: cli("undo", last_change(agency)), lambda: cli("restore", "things", 1)):
        agency.put(1, {"title": "Lampe"})
        assert agency.news(receiver) == []
        take_back()
        assert agency.news(receiver) == work("1", codes=["de"])


def test_removing_what_no_reader_needs_is_no_work(agency, receiver, synced):
    agency.put(2, {"title": "Stuhl"}, mode="draft")
    agency.put(2, {"title": None}, mode="draft")
    synced(lambda: agency.client.patch("/api/things/1", json={"title": ""}))
    agency.put(1, {"title": None})
    agency.put(2, {"title": "Stuhl"})
    synced(lambda: agency.client.delete("/api/things/2"))
    assert agency.news(receiver) == []


def test_loading_a_backup_may_be_work_anywhere(agency, receiver, cli):
    cli("dump", "-o", "dump.jsonl")
    cli("load", "dump.jsonl", "--replace")
    assert agency.news(receiver) == [("work", code, "things", None) for code in ("de", "fr")]


def test_a_new_language_and_a_new_webhook_hear_of_all_that_is_open_once(team, receivers, cli, store_url):
    first, second = receivers(), receivers()
    site = team(first.hook("work"), store=store_url)
    cli(*write_table([(1, "Stuhl")]))

    def told_after(**config):
        site.client.config.update(config)
        site.client.save()
        cli("status")
        rows = site.rows()
        site.stage.run(site.client.gateway.runtime.store.note(lambda store: store.execute(schema.events.delete())))
        names = {sha256(first.url.encode()).hexdigest(): "first", sha256(second.url.encode()).hexdigest(): "second"}
        return sorted((names[row.hook], row.language, json.loads(row.ids)) for row in rows)

    assert told_after() == [("first", "de", ["2"]), ("first", "fr", ["1", "2"])]
    assert told_after(languages=["en", "de", "fr", "it"]) == [("first", "it", ["1", "2"])]
    assert told_after(webhooks=[first.hook("work"), second.hook("work")]) == [
        ("second", "de", ["2"]),
        ("second", "fr", ["1", "2"]),
        ("second", "it", ["1", "2"]),
    ]
    assert told_after(users=USERS[:1]) == []


def test_a_run_of_translate_is_news_once_it_publishes_and_its_undo_is_work(team, receiver, cli, synced):
    site = team(receiver.hook(), records=[{"id": n, "title": "Chair"} for n in (1, 2, 3)])
    synced(site.start)
    site.put(1, {"title": "Stuhl"})
    site.news(receiver)
    cli("translate", "--locale", "de")
    assert site.news(receiver) == []
    cli("translate", "--locale", "de", "--publish")
    assert site.news(receiver) == [published("2", "3")]
    cli("undo", last_change(site))
    assert site.news(receiver) == [published("2", "3"), *work("2", "3", codes=["de"])]


def test_the_editor_makes_news_when_it_publishes(team, receiver):
    site = team(receiver.hook("published"))
    page = Translator(site.client)
    page.settled()
    page.draft("Chair", "Stuhl")
    page.draft("Table", "Tisch", record=2)
    assert site.news(receiver) == []
    page.publish("Chair", "Stuhl")
    assert site.news(receiver) == [published("1")]
    page.publish_all()
    assert site.news(receiver) == [published("2")]
    page.send("unpublish", page.row("Chair"))
    assert site.news(receiver) == [published("1")]
