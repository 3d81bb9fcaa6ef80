"""A user without `publish` changes nothing for readers, by any way of writing."""

import copy
import json

import pytest

from gateway.texts.edits import Address, Edit
from gateway.texts.verdict import as_stored
from gateway.translating.save import save
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Problem
from tests.saving import ways
from tests.saving.ways import AGENCY, DIALECTS, ROUTE, Site
from tests.support.shop import EDITOR

RECORD = {"title": "Harbour", "body": "<p>The boats came in.</p><p>The market opens.</p>", "price": 5}
GERMAN = {"title": "Hafen", "body": "<p>Die Boote kamen an.</p><p>Der Markt öffnet.</p>"}
WRITING = [ways.route, ways.editor, ways.editor_anyway, ways.upload, ways.strapi, ways.apostrophe, ways.lang_fields]


def for_readers(site):
    """What a visitor gets in each language, the upstream's record, and the rows that readers' texts come from."""
    paths = ("/api/things/1", "/de/api/things/1", "/de/api/things")
    answers = [site.client.get(path, headers={"Cache-Control": "no-cache"}) for path in paths]
    stored = site.stage.run(site.client.gateway.runtime.store.of_record("default", "things", "1"))
    published = [text for text in stored if text.address.mode == "published"]
    return [(answer.status_code, answer.text) for answer in answers], copy.deepcopy(site.record), published


@pytest.fixture
def start(stage):
    """Gives a site at which the agency has signed in. In the end, its readers must get what they got before."""
    started = []

    def start(dialect=None, *, german=GERMAN, then=None, **more):
        site = Site(stage, RECORD, dialect, **more)
        site.stage = stage
        if german:
            site.client.put(ROUTE, json=german, headers=EDITOR).raise_for_status()
        if then:
            then(site)
        site.sign_in(AGENCY)
        started.append((site, for_readers(site)))
        assert bool(started[-1][1][2]) == bool(german)
        return site

    yield start
    for site, before in started:
        assert for_readers(site) == before
        assert [seen.method for seen in site.client.seen if seen.method != "GET"] == []


def refusal(response):
    assert response.status_code == 403, response.text
    return response.text


@pytest.mark.parametrize("german", [None, GERMAN], ids=["missing", "translated"])
@pytest.mark.parametrize("way", WRITING)
def test_a_text_becomes_a_draft_and_the_answer_says_so(start, way, german):
    site = start(DIALECTS.get(way), german=german)
    assert "saved as a draft for review, since agency may not publish in de" in way(site, "title", "Der Hafen")
    assert site.stored("title", "draft") == "Der Hafen"


def upload_with_original(site, key, text):
    table = f"key,source,target\nthings/1/{key},{site.record[key]},{text}\n"
    answer = site.client.post("/_gateway/import?name=de.csv", content=table, headers=AGENCY).json()
    return " ".join(answer["warnings"] + answer["unmatched"])


@pytest.mark.parametrize("way", [ways.route, upload_with_original, *ways.WRITE_WHOLE_FIELDS])
@pytest.mark.parametrize("body", ["<p>Die Schiffe kamen an.</p><p>Der Markt öffnet.</p>", "<p>Alles in einem.</p>"])
def test_a_document_becomes_drafts_whether_or_not_it_can_be_split(start, way, body):
    site = start(DIALECTS.get(way))
    assert "saved as a draft" in way(site, "body", body)
    assert site.stored("body", "draft").startswith(body.partition("</p>")[0])


def test_a_later_document_replaces_the_drafts_of_an_earlier_one(start):
    site = start()
    split, whole = "<p>Eins kam an.</p><p>Zwei öffnet.</p>", "<p>Alles in einem.</p>"
    for body in (split, whole, split):
        assert site.put("body", body).json()["body"] == body


def store_whole(site):
    """As a text is stored while its field has no format yet."""
    live = site.client.gateway.runtime.sites["default"]
    edits = [Edit(Address("things", "de", "1", "body"), GERMAN["body"], RECORD["body"])]
    site.stage.run(save(ToolContext(live, {}), "cli", "restore", lambda transaction: transaction.restore(edits)))


@pytest.mark.parametrize("way", [ways.route, ways.editor, ways.upload])
def test_the_draft_of_a_segment_does_not_split_the_published_document(start, way):
    site = start(german={"title": "Hafen"}, then=store_whole)
    assert "saved as a draft" in way(site, site.key("segment"), "Die Schiffe kamen an.")


def rewrite(site):
    site.record["title"] = "The harbour is closed"


@pytest.mark.parametrize("way", [upload_with_original if way is ways.upload else way for way in WRITING])
def test_a_stale_text_cannot_be_confirmed(start, way):
    said = way(start(DIALECTS.get(way), then=rewrite), "title", "Hafen")
    assert said.startswith("de.csv:2" if way is upload_with_original else "403")
    assert "that would confirm the published text, which takes the right to publish" in said


def test_a_stale_text_that_comes_along_unchanged_stops_no_other(start):
    site = start(then=rewrite)
    answer = site.client.put(ROUTE, json={"title": "Hafen", "body": "<p>Neu.</p>"}, headers=AGENCY)
    assert "title: it is unchanged, so that would confirm" in answer.headers["x-locale-warning"]
    assert (site.stored("title", "draft"), site.stored("body", "draft")) == (None, "<p>Neu.</p>")


@pytest.mark.parametrize("way", [ways.route, ways.upload, ways.strapi, ways.apostrophe, ways.lang_fields])
def test_the_published_text_sent_again_is_no_draft_and_drops_none(start, way):
    site = start(DIALECTS.get(way), then=lambda site: site.put("title", "Anas Entwurf", "draft"))
    assert way(site, "title", "Hafen") == ""
    assert site.stored("title", "draft") == "Anas Entwurf"


@pytest.mark.parametrize("way", [ways.route, ways.strapi, ways.apostrophe, ways.lang_fields])
@pytest.mark.parametrize("key", ["title", "body"])
def test_a_published_text_cannot_be_set_to_null(start, way, key):
    said = way(start(DIALECTS.get(way)), key, None)
    assert (said[:3], "that would remove a published text" in said) == ("403", True)


def test_the_route_deletes_only_drafts(start):
    site = start()
    site.put("title", "Der Hafen")
    refusal(site.client.delete(ROUTE, headers=AGENCY))
    assert site.stored("title", "draft") == "Der Hafen"
    assert site.client.delete(ROUTE, params={"mode": "draft"}, headers=AGENCY).status_code == 204
    assert site.stored("title", "draft") is None


def test_the_page_neither_unpublishes_nor_publishes_in_bulk(start):
    site = start()
    site.put("title", "Der Hafen")
    site.page.settled()
    assert "remove a published text" in str(site.page.send("unpublish", site.page.row("Harbour"), status=403))
    for body in ({}, {"until": 2**60}):
        for query in ({}, {"id": 1}):
            assert "agency may only write drafts" in refusal(site.post("publish", body, **query))
    assert site.page.send("discard", site.page.row("Harbour"))["outcome"] == "saved"


def last_change():
    return json.loads(ways.run("history", "--json"))[0]["change"]


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
def test_only_a_change_of_drafts_can_be_undone(start, method):
    def change(site):
        site.client.request(method, ROUTE, json={"title": "Seehafen"}, headers=EDITOR).raise_for_status()
        site.change = last_change()
        site.put("tags", ["a"]).raise_for_status()

    site = start(then=change)
    assert "agency may only write drafts" in refusal(site.post("undo", {}, change=site.change))
    site.put("title", "Der Hafen")
    changes = site.page.ask("history")["changes"]
    assert [change["author"] for change in changes if change["mayUndo"]] == ["agency"]
    assert site.post("undo", {}, change=last_change()).json()["texts"] == 1
    assert site.stored("title", "draft") is None


def test_what_they_published_while_they_had_the_right_cannot_be_undone(start):
    def publish_as_agency(site):
        context = ToolContext(site.client.gateway.runtime.sites["default"], {})
        edits = as_stored([Edit(Address("things", "de", "1", "title"), "Seehafen", "Harbour")])
        site.stage.run(save(context, "agency", "api", lambda transaction: transaction.write(edits)))

    site = start(then=publish_as_agency)
    assert "may not undo a change to published texts" in refusal(site.post("undo", {}, change=last_change()))


UPSTREAM_WRITES = {
    None: [
        ("PATCH", "/api/things/1", {"title": "Port"}),
        ("PATCH", "/de/api/things/1", {"price": 1}),
        ("POST", "/api/things", {"title": "Port"}),
        ("DELETE", "/api/things/1", None),
        ("GET", "/api/things/1?_method=DELETE", None),
        ("GET", "/api/other?_method=DELETE", None),
        ("POST", "/api/other", {}),
    ],
    "strapi": [
        ("PUT", "/api/things/1?locale=de", {"data": {"title": "Der Hafen", "price": 1}}),
        ("PUT", "/api/things/1?locale=en", {"data": {"title": "Port"}}),
        ("POST", "/api/things?locale=de", {"data": {"title": "Neu"}}),
        ("DELETE", "/api/things/1?locale=de", None),
        ("DELETE", "/api/things/1?locale=en", None),
        ("DELETE", "/api/things/1?locale=*", None),
    ],
    "apostrophe": [
        ("PATCH", "/api/things/1?aposLocale=de", {"title": "Der Hafen", "price": 1}),
        ("PATCH", "/api/things/1?aposLocale=en", {"title": "Port"}),
        ("DELETE", "/api/things/1?aposLocale=de", None),
        ("DELETE", "/api/things/1?aposLocale=de&aposMode=draft", None),
        ("POST", "/api/things/1/publish?aposLocale=de", {}),
    ],
    "lang-fields": [
        ("PATCH", "/api/things/1", {"title_lang2": {"de": "Der Hafen"}, "price": 1}),
        ("PATCH", "/api/things/1", {"title_lang2": {"de": "Der Hafen", "en": "Port"}}),
        ("PATCH", "/de/api/things/1", {"title": "Der Hafen", "title_fallback": "Für alle"}),
        ("POST", "/api/things", {"title_lang2": {"de": "Neu"}}),
        ("DELETE", "/api/things/1", None),
    ],
}


@pytest.mark.parametrize("mode", ["proxy", "middleware"])
@pytest.mark.parametrize("dialect", UPSTREAM_WRITES)
def test_what_would_change_the_upstream_or_a_version_is_refused_whole(start, dialect, mode):
    site = start(dialect, mode=mode, upstreamHeaders={"X-Key": "may write"})
    for method, target, body in UPSTREAM_WRITES[dialect]:
        said = refusal(site.client.request(method, target, json=body, headers=AGENCY))
        assert "only write drafts" in said or "the right to publish" in said
    assert site.stored("title", "draft") is None


@pytest.mark.parametrize(
    ("dialect", "method", "target", "body"),
    [
        ("strapi", "PUT", "/api/things/1?locale=de", {"data": {"title": "Der Hafen", "price": 5}}),
        ("apostrophe", "PATCH", "/api/things/1?aposLocale=de", {"title": "Der Hafen", "price": 5}),
        ("lang-fields", "PATCH", "/de/api/things/1", {"title": "Der Hafen", "price": 5}),
    ],
)
def test_a_dialect_answers_with_the_draft_and_publishes_no_other(start, dialect, method, target, body):
    def prepare(site):
        site.record |= {"publishedAt": "2026-01-01", "aposMode": "published"}
        site.put("tags", ["Entwurf"], "draft")

    answer = start(dialect, german=None, then=prepare).client.request(method, target, json=body, headers=AGENCY).json()
    assert answer["title"] == "Der Hafen"
    assert (answer["publishedAt"] is None) == (dialect == "strapi")
    assert (answer["aposMode"] == "draft") == (dialect == "apostrophe")


def test_a_way_that_forgets_the_right_is_refused_by_the_transaction(start):
    site = start()
    live = site.client.gateway.runtime.sites["default"]
    [agency] = [user for user in live.site.users.values() if user.name == "agency"]
    edits = as_stored([Edit(Address("things", "de", "1", "title"), "Der Hafen", "Harbour")])
    for work in (
        lambda transaction: transaction.write(edits),
        lambda transaction: transaction.write([], moved=edits),
        lambda transaction: transaction.write_typed(edits),
        lambda transaction: transaction.restore(edits),
        lambda transaction: transaction.put_back([], {edits[0].address: None}),
    ):
        with pytest.raises(Problem, match="agency may only write drafts"):
            site.stage.run(save(ToolContext(live, {}, agency), "agency", "api", work))


def test_no_machines_run_publishes_or_reuses_their_draft(stage):
    site = Site(stage, {"title": "Harbour", "body": "<p>Harbour</p>"})
    live = site.client.gateway.runtime.sites["default"]
    [agency] = [user for user in live.site.users.values() if user.name == "agency"]
    marked = as_stored([Edit(Address("things", "de", "1", "title", "draft"), "Ungeprüft", "Harbour", engine="deepl")])
    stage.run(save(ToolContext(live, {}, agency), "agency", "import", lambda transaction: transaction.write(marked)))
    site.engine.answer = lambda texts: ["Hafen"] * len(texts)
    ways.run("translate", "--publish")
    answer = site.client.get("/de/api/things/1").json()
    assert (answer["title"], answer["body"]) == ("Harbour", "<p>Hafen</p>")
    assert site.stored("title", "draft") == "Ungeprüft"


@pytest.mark.parametrize("ending", ["csv", "xliff", "tmx"])
def test_a_file_that_is_matched_by_text_gives_drafts_under_their_own_name(stage, ending):
    site = Site(stage, {"title": "Harbour", "body": "<p>The boats came in.</p>"})
    site.put("title", "Hafen")
    site.engine.answer = lambda texts: ["Die Boote kamen an."] * len(texts)
    ways.run("translate", "--publish")
    exported = site.client.get("/_gateway/export", params={"locale": "de", "format": ending}, headers=EDITOR).content
    site.client.delete(ROUTE, headers=EDITOR)
    query = {"name": f"de.{ending}", "match": "text", "overwrite": 1}
    site.client.post("/_gateway/import", params=query, content=exported, headers=AGENCY).raise_for_status()
    stored = stage.run(site.client.gateway.runtime.store.of_record("default", "things", "1"))
    assert [(text.address.mode, text.author, text.engine) for text in stored] == [("draft", "agency", None)] * 2


def test_a_reviewer_publishes_the_draft(stage):
    site = Site(stage, RECORD)
    site.client.put(ROUTE, json=GERMAN, headers=AGENCY)
    ways.publish_drafts(site)
    assert GERMAN.items() <= site.client.get("/de/api/things/1").json().items()


def test_the_right_goes_by_language(stage):
    site = Site(stage, RECORD, "lang-fields", publish="en")
    answer = site.client.patch("/api/things/1", json={"title_lang2": {"en": "Port", "de": "Hafen"}}, headers=AGENCY)
    assert (answer.status_code, site.record["title"], site.outcome("title")) == (200, "Port", "draft")
    site = Site(stage, RECORD, "lang-fields", publish="de")
    refusal(site.client.patch("/de/api/things/1", json={"title_lang2": {"en": "Port"}}, headers=AGENCY))
    assert site.client.put(ROUTE, json=GERMAN, headers=AGENCY).headers.get("x-locale-warning") is None
    assert (site.record["title"], site.outcome("title")) == ("Harbour", "published")
