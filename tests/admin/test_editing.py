"""Drafts, publishing, review and undo, by the editor's routes."""

import pytest
from starlette.responses import Response

from gateway.translating.editor import publishing
from gateway.translating.editor.preview import harmless
from tests.admin.translator import Translator
from tests.support.shop import EDITOR, GERMAN_EDITOR, Shop, stored_things

ONE = "/_gateway/translations/things/1/de"
OPENS, CLOSES = "The market opens at <b1>nine</b1> on Saturdays.", "The market closes at nine on Saturdays."
BODY = '<h2>Notes</h2><p>See <a href="/all">all</a>.</p><p>The market opens at <b>nine</b> on Saturdays.</p>'
FIELDS = ["title", "teaser", "tags", "seo", {"body": "html"}, {"notes": "markdown"}, "faq[].q"]


@pytest.fixture
def start(proxy):
    def start(*records, **resource):
        shop = Shop([{"id": n, **record} for n, record in enumerate(records, 1)])
        client = proxy(shop, **stored_things(**{"fields": FIELDS, **resource}))
        client.save()
        ana = Translator(client)
        ana.shop, ana.served = shop, lambda record=1: client.get(f"/de/api/things/{record}").json()
        ana.settled()
        return ana

    return start


def test_typing_is_one_change_until_much_of_it_goes(start):
    ana = start({"title": "A chair of oak"})
    for text in ("Ein", "Ein Stul", "Ein Stuhl aus massiver Eiche", "x"):
        assert ana.draft("A chair of oak", text)["row"]["draft"]["text"] == text
    assert [one["text"] for one in ana.ask("versions", id=1, key="title")] == ["x", "Ein Stuhl aus massiver Eiche"]
    assert [one["way"] for one in ana.ask("history")["changes"]] == ["typing", "typing"]
    assert (ana.draft("A chair of oak", " ")["row"]["draft"], ana.served()["title"]) == (None, "A chair of oak")


def test_a_text_that_loses_something_stays_a_draft(start):
    ana = start({"title": "Hello {name}", "body": BODY})
    link = ana.draft("See <a1>all</a1>.", "Siehe alle.")["row"]
    assert (link["errors"], link["codes"]["a1"]["hint"]) == (["it loses the link <a1>"], "/all")
    assert "loses the link" in ana.send("publish", link, "Siehe alle.", status=400, overrules=True)["hydra:description"]
    title = ana.draft("Hello {name}", "Hallo")["row"]
    assert "loses the placeholder {name}" in ana.send("publish", title, "Hallo", status=400)["hydra:description"]
    ana.draft("Notes", "Notizen")
    done = ana.publish_all(id=1)
    assert (done["texts"], done["heldBack"]) == (1, 2)
    ana.send("publish", title, "Hallo\n", overrules=True)
    assert (ana.served()["title"], ana.served()["body"]) == ("Hallo", BODY.replace("Notes", "Notizen"))


def test_arrays_and_objects_keep_their_types(start):
    ana = start({"tags": ["oak", "pine"], "seo": {"name": "Chair", "rank": 1}})
    tags, seo = ana.rows()
    ana.send("publish", tags, "Eiche\n\nKiefer\n")
    assert "holds JSON" in ana.send("draft", seo, '{"name": "St', status=400)["hydra:description"]
    assert "its original is an object" in ana.send("draft", seo, "[1]", status=400)["hydra:description"]
    ana.send("publish", seo, '{"name": "Stuhl", "rank": 1}')
    assert ana.served() == {"id": 1, "tags": ["Eiche", "Kiefer"], "seo": {"name": "Stuhl", "rank": 1}}
    assert ana.counts() == {"translated": 2}


@pytest.mark.parametrize(
    ("before", "after", "seen", "now"),
    [
        ({"title": "A soft seat"}, {"title": "A hard seat"}, "A soft seat", "A hard seat"),
        ({"body": BODY}, {"body": "<p>New.</p>" + BODY.replace("nine", "ten")}, OPENS, OPENS.replace("nine", "ten")),
        (
            {"faq": [{"q": "How long is it?"}]},
            {"faq": [{"q": "Who?"}, {"q": "How long is it now?"}]},
            "How long is it?",
            "How long is it now?",
        ),
    ],
)
def test_a_text_is_stale_against_the_original_that_was_seen(start, before, after, seen, now):
    ana = start(before)
    row = ana.row(seen)
    ana.shop.records[0].update(after)
    saved = ana.send("publish", row, "Deutsch")["row"]
    assert (saved["state"], saved["original"]) == ("stale", now)
    assert "".join(text for kind, text in saved["changes"] if kind != "ins") == seen
    assert ana.send("draft", saved, "Deutsch  ")["row"]["draft"] is None
    assert ana.send("publish", saved, "Deutsch")["row"]["state"] == "translated"


def test_a_text_whose_paragraph_is_gone_is_kept_and_goes_to_no_lookalike(start):
    ana = start({"body": f"{BODY}<p>{CLOSES}</p>"})
    _, above, row, below = ana.rows()
    ana.shop.records[0]["body"] = f"{BODY.rpartition('<p>')[0]}<p>{CLOSES}</p>"
    text = "Der Markt öffnet samstags um neun."
    assert ana.send("publish", row, text, neighbours=[above["key"], below["key"]])["outcome"] == "gone"
    sheet = ana.ask("record", id=1)
    kept = [one["text"] for one in (*sheet["leftOver"], *(row["draft"] for row in sheet["rows"])) if one]
    assert (kept, ana.publish_all(id=1)["texts"], "Markt" in ana.served()["body"]) == ([text], 0, False)


def test_an_outage_does_not_stop_publishing_and_a_refusal_does(start):
    ana = start({"title": "Chair"})
    ana.shop.routes["/api/things/1"] = Response(status_code=503)
    row = ana.publish("Chair", "Stuhl")["row"]
    ana.shop.routes["/api/things/1"] = Response(status_code=403)
    ana.send("publish", row, "Sessel", status=403)
    assert (row["state"], ana.ids()) == ("translated", [])


def test_nobody_overwrites_what_they_have_not_seen(start):
    ana = start({"title": "Chair"})
    bo, row = Translator(ana.client, GERMAN_EDITOR), ana.row("Chair")
    bo.draft("Chair", "Sessel")
    for action in ("draft", "publish", "discard"):
        answer = ana.send(action, row, "Stuhl")
        assert (answer["outcome"], answer["row"]["draft"]["text"], answer["row"]["draft"]["author"]) == (
            "conflict",
            "Sessel",
            "bo",
        )
    trial = ana.ask("publish", {}, show="draft")
    bo.draft("Chair", "Sessel, halb fer")
    assert (trial["texts"], ana.ask("publish", {"until": trial["until"]}, show="draft")["texts"]) == (1, 0)


def test_all_that_a_filter_shows_is_one_change_and_machine_texts_stay_marked(start, cli):
    ana = start({"title": "Chair"}, {"title": "Chair", "teaser": "Soft"}, {"title": "Chair"}, {"title": "Lamp"})
    ana.publish("Chair", "Stuhl")
    cli("translate", "--locale", "de")
    ana.draft("Soft", "Weich", 2)
    ana.draft("Lamp", "Lampe", 4)
    assert ana.ask("publish", {}, search="weich")["texts"] == 1
    done = ana.publish_all(show="machine")
    assert [done[name] for name in ("texts", "records", "byMachine")] == [2, 2, 2]
    assert (ana.served(2), ana.ids(show="machine")) == ({"id": 2, "title": "Stuhl", "teaser": "Soft"}, ["2", "3"])
    ana.publish("Chair", "Stuhl", 3)
    assert ana.ids(show="machine") == ["2"]
    undone = ana.ask("undo", {}, change=done["change"])
    assert (undone["texts"], undone["named"], ana.served(2)["title"]) == (1, ["things/3/title"], "Chair")


def test_a_whole_translation_gives_way_to_segments_only_all_at_once(start):
    ana = start({"body": BODY})
    whole = '<h2>Notizen</h2><p>Siehe <a href="/de">alle</a>.</p><p>Samstags ab <b>neun</b>.</p>'
    ana.client.put(ONE, json={"body": whole}, headers=EDITOR)
    row, *parts = ana.rows()
    assert (row["where"], [part["state"] for part in parts], ana.counts()) == (
        "whole",
        ["spare"] * 3,
        {"translated": 1},
    )
    assert "adds a script" in ana.send("draft", row, whole + "<script>1</script>", status=400)["hydra:description"]
    ana.send("publish", row, whole := whole.replace("Notizen", "Hinweise"))
    ana.draft("Notes", "Notizen")
    assert "whole translation" in ana.send("publish", ana.row("Notes"), "Notizen", status=409)["hydra:description"]
    assert (ana.publish_all(id=1)["heldBack"], ana.served()["body"]) == (1, whole)
    ana.draft("See <a1>all</a1>.", "Siehe <a1>alle</a1>.")
    ana.draft(OPENS, "Samstags ab <b1>neun</b1>.")
    from_list, done = ana.publish_all(), ana.publish_all(id=1)
    assert (from_list["texts"], done["texts"]) == (0, 3)
    assert (ana.served()["body"], ana.counts()) == (
        whole.replace("Hinweise", "Notizen").replace("/de", "/all"),
        {"translated": 3},
    )
    ana.ask("undo", {}, change=done["change"])
    assert ana.served()["body"] == whole


def test_similar_translations_are_suggested_with_this_texts_codes(start):
    other = "<p><i>Note:</i> The market opens at <b>nine</b> on Sundays.</p>"
    ana = start({"body": BODY}, {"body": other, "title": "Notes"}, {"title": "Something else on Saturdays"})
    ana.publish(
        "<i1>Note:</i1> The market opens at <b2>nine</b2> on Sundays.",
        "<i1>Hinweis:</i1> Sonntags ab <b2>neun</b2>.",
        2,
    )
    ana.publish("Notes", "Notizen", 2)
    ana.publish("Something else on Saturdays", "Anderes", 3)
    [close] = ana.ask("suggestions", id=1, key=ana.row(OPENS)["key"])
    assert (close["text"], ["ins", "Saturdays"] in close["changes"]) == ("Hinweis: Sonntags ab <b1>neun</b1>.", True)
    [same] = ana.ask("suggestions", id=1, key=ana.row("Notes")["key"])
    assert (same["text"], same["likeness"], 60 < close["likeness"] < 100) == ("Notizen", 100, True)


def test_a_shared_slug_is_warned_of_without_reading_the_list(start):
    ana = start({"slug": "chair"}, {"slug": "table"}, fields=["slug"], slug="slug")
    ana.client.seen.clear()
    assert "2 records of things have the de slug 'table'" in ana.publish("chair", "table")["warnings"][0]
    assert (ana.publish("chair", "stuhl")["warnings"], ana.client.seen) == ([], [])


def test_a_translation_is_unpublished_and_brought_back(start):
    ana = start({"title": "Chair"})
    done = ana.send("unpublish", ana.publish("Chair", "Stuhl")["row"])
    assert (done["row"]["state"], ana.served()["title"]) == ("missing", "Chair")
    Translator(ana.client, GERMAN_EDITOR).ask("undo", {}, change=done["change"])
    assert [(one["author"], one["way"]) for one in ana.ask("versions", id=1, key="title")] == [
        ("bo", "undo"),
        ("ana", "publish"),
    ]
    assert ana.served()["title"] == "Stuhl"


def test_a_long_record_and_one_that_no_list_has(start):
    ana = start({"body": "".join(f"<p>Paragraph {n} of a long text.</p>" for n in range(1000))})
    ana.shop.routes["/api/things/9"] = {"id": 9, "title": "Unlisted"}
    ana.publish("Unlisted", "Nicht gelistet", 9)
    assert (ana.counts(), ana.ids(search="paragraph 999")) == ({"missing": 1000, "translated": 1}, ["1"])


def test_a_field_that_only_the_list_has_can_be_published(start):
    ana = start({"title": "Chair", "teaser": "Soft"}, readItems=True)
    ana.shop.routes["/api/things/1"] = {"id": 1, "title": "Chair"}
    assert ana.publish("Soft", "Weich")["row"]["state"] == "translated"


def test_a_box_cannot_bring_in_a_script_by_its_word_for_the_original(start):
    ana, script = start({"body": BODY}, {"body": BODY}), "<p>Hallo</p><script>1</script>"
    ana.client.put(ONE, json={"body": "<p>Ganz.</p>"}, headers=EDITOR)
    claimed = ana.rows()[0] | {"original": script}
    for record in (1, 2):
        for action in ("draft", "publish"):
            assert "adds a script" in ana.send(action, claimed, script, record, 400)["hydra:description"]


def test_a_draft_that_is_written_between_planning_and_publishing_stays(start, monkeypatch):
    ana = start({"title": "Chair"}, {"title": "Lamp"})
    ana.draft("Chair", "Stuhl")
    ana.draft("Lamp", "Lampe", 2)
    until, plans = ana.ask("publish", {})["until"], publishing.plans

    def overtaken(*arguments):
        found = plans(*arguments)
        ana.client.put(ONE + "?mode=draft", json={"title": "Sess"}, headers=GERMAN_EDITOR)
        return found

    monkeypatch.setattr(publishing, "plans", overtaken)
    assert ana.ask("publish", {"until": until})["heldBack"] == 1
    assert [ana.served(1)["title"], ana.served(2)["title"], ana.row("Chair")["draft"]["text"]] == [
        "Chair",
        "Lampe",
        "Sess",
    ]


def test_rights(start):
    ana = start({"title": "Chair"})
    french, bo = Translator(ana.client, locale="fr"), Translator(ana.client, GERMAN_EDITOR, "fr")
    change = french.publish("Chair", "Chaise")["change"]
    bo.send("draft", bo.row("Chair"), "Siège", status=403)
    for route, query in (("publish", {}), ("undo", {"change": change}), ("suggestions", {"id": 1, "key": "title"})):
        bo.ask(route, {}, 403, **query)
    assert [one["mayUndo"] for one in bo.ask("history")["changes"]] == [False]
    nobody = Translator(ana.client, {})
    for route in ("progress", "records", "record", "suggestions", "history", "versions"):
        nobody.ask(route, status=401)
    for route in ("renew", "record", "publish", "suggestions", "preview", "undo"):
        nobody.ask(route, {}, 401)
    for body in (
        [],
        {"action": "print"},
        {"action": "draft", "key": "price", "form": "text", "original": "", "stamp": ""},
    ):
        ana.ask("record", body, 400, id=1)


def test_the_preview_puts_each_format_together(start):
    blocks = [{"type": "heading", "level": 2, "children": [{"type": "text", "text": "Oak"}]}]
    ana = start(
        {"title": "<Chair>", "notes": "# Care\n\n![A *cloth*](c.png) **Dry** it.", "rich": blocks},
        fields=["title", {"notes": "markdown"}, {"rich": "strapi-blocks"}],
    )
    texts = {ana.row("Care")["key"]: "Pflege <script>", ana.row("Oak")["key"]: "Eiche"}
    html = ana.ask("preview", texts, id=1)["html"]
    for part in (
        "&lt;Chair&gt;</h1>",
        "<h1>Pflege &lt;script&gt;</h1>",
        '"media">A cloth<',
        "<strong>Dry",
        "<h2>Eiche</h2>",
    ):
        assert part in html


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ('<p onclick="x()" style="background:url(x)">a<script>x()</script>b', "<p>ab"),
        (
            '<img src=x alt="&lt;b&gt;"><link rel=stylesheet href=x><meta http-equiv=refresh>',
            '<span class="media">&lt;b&gt;</span>',
        ),
        ('<a href="javascript:x()">a</a><!-- <b> --><style>*{}</style><b', "<a>a</a>"),
        ("<form action=x><section>1 < 2</section></form>", "<div>1 &lt; 2</div>"),
    ],
)
def test_the_preview_keeps_no_attribute_and_no_active_element(source, shown):
    assert harmless(source) == shown
