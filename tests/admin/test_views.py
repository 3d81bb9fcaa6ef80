"""Lists, searches and counts come from the catalog, and stay true however the translations are written."""

import asyncio
import json
import threading
import unicodedata
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from starlette.responses import JSONResponse, Response

from gateway.store.catalog.positions import positions
from gateway.translating.editor.words import changes
from tests.admin.translator import Translator
from tests.support.programs import eventually
from tests.support.shop import EDITOR, ROWS, USERS, Shop, stored_things, things

FIELDS = ["title", "teaser", {"body": "html"}]


def put(client, record, values, query=""):
    assert client.put(f"/_gateway/translations/things/{record}/de{query}", json=values, headers=EDITOR).is_success


def test_views_make_no_upstream_call_and_a_save_makes_at_most_one(proxy, store_url):
    shop = Shop([{"id": n, "title": f"Thing {n}"} for n in range(1, 251)])
    client = proxy(shop, store=store_url, **stored_things())
    ana = Translator(client)
    assert ana.counts() == {"missing": 250}
    client.seen.clear()
    assert ana.ask("records", show="missing")["total"] == 250
    assert ana.ids(search="THING 24") == ["24", *map(str, range(240, 250))]
    ana.draft("Thing 1", "Ding")
    ana.ask("suggestions", id=2, key="title")
    ana.ask("preview", {}, id=1)
    assert (ana.ids(show="draft"), client.seen) == (["1"], [])
    ana.publish("Thing 1", "Ding 1")
    assert ana.counts() == {"translated": 1, "missing": 249}
    assert [seen.path for seen in client.seen] == ["/api/things/1"]

    first = ana.ids(show="missing")
    for record in first[:3]:
        put(client, record, {"title": "Ding"})
    second = ana.ask("records", show="missing", after=first[-1])
    assert (first[-1], second["records"][0]["id"], second["hasMore"]) == ("41", "42", True)
    assert ana.ids(show="missing", before="42") == [str(n) for n in range(5, 45)]
    neighbours = [
        ana.ask("neighbour", show="missing", **{side: record})
        for side, record in (("after", 1), ("before", 7), ("before", 5))
    ]
    assert neighbours == [{"id": "5", "after": "1"}, {"id": "6", "after": "5"}, {"id": None, "after": None}]
    assert ana.ids(show="missing", before="100") == [str(n) for n in range(60, 100)]


def test_counts_follow_every_way_of_writing(proxy, cli, store_url):
    shop = Shop([{"id": 1, "title": "Chair", "body": "<p>One.</p><p>Two.</p>"}, {"id": 2, "title": "Chair"}])
    settings = {"store": store_url, "dialect": "strapi", **stored_things(fields=FIELDS)}
    client, worker = proxy(shop, **settings), proxy(shop, **settings)
    client.save()
    ana = Translator(client)

    def counts():
        found, coverage = ana.counts(), client.get("/_gateway/coverage", headers=EDITOR).json()["things"]["de"]
        assert all(found.get(state, 0) == coverage[state] for state in ("translated", "stale", "missing"))
        return found

    assert counts() == {"missing": 4}
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    cli("import", "de.csv", "--locale", "de")
    assert counts() == {"translated": 1, "missing": 3}
    cli("translate", "--locale", "de")
    assert (counts(), ana.ids(show="machine")) == ({"translated": 1, "missing": 3, "draft": 1, "machine": 1}, ["2"])
    cli("undo", json.loads(cli("history", "--json").stdout)[0]["change"])
    put(worker, 1, {"body": "<p>Eins.</p><p>Zwei.</p>"})
    assert counts() == {"translated": 3, "missing": 1}
    assert worker.put("/api/things/2?locale=de", json={"data": {"title": "Sessel"}}, headers=EDITOR).is_success
    assert ana.ids(show="open") == []
    assert worker.patch("/api/things/1", json={"body": "<p>One.</p><p>Two!</p>"}).is_success
    eventually(lambda: ana.ids(show="stale") == ["1"])
    worker.delete("/api/things/1")
    eventually(lambda: ana.counts() == {"translated": 1})

    dump = cli("dump", "-o", "-").stdout_bytes
    other = proxy(shop, **settings | {"store": "sqlite:///other.db"})
    other.save()
    assert Translator(other).counts() == {"missing": 1}
    cli("load", "-", input=dump)
    assert Translator(other).counts() == {"translated": 1}


def test_a_search_sees_the_visible_text(proxy, store_url):
    body = "<p>Fresh <b>cof</b>fee &amp; tea\0</p>"
    shop = Shop(
        [{"id": "a_1", "title": "Café", "body": body}, {"id": "ab1", "title": "100% wool", "teaser": "<i>Dry</i> it"}]
    )
    ana = Translator(proxy(shop, store=store_url, **stored_things(fields=FIELDS)))
    ana.settled()
    ana.draft("100% wool", unicodedata.normalize("NFD", "Größe für Wolle"), "ab1")
    searches = {
        "fresh  coffee &": ["a_1"],
        unicodedata.normalize("NFD", "café"): ["a_1"],
        "CAFE": ["a_1"],
        "größe für": ["ab1"],
        "dry it": ["ab1"],
        "%": ["ab1"],
        "a_1": ["a_1"],
        "<b>": [],
        "tea\0": ["a_1"],
    }
    assert {words: ana.ids(search=words) for words in searches} == searches
    assert (ana.ids(search="e", show="draft"), ana.ids(search="wolle", locale="fr")) == (["ab1"], [])
    assert [row["found"] for row in ana.ask("record", id="a_1", search="coffee")["rows"]] == [False, True]


def test_other_sources_count_and_are_asked_once(proxy, cli):
    client = proxy(Shop(), users=USERS, resources=things(translations=[ROWS, {"type": "store"}]))
    client.save()
    cli("status")
    assert len([seen for seen in client.seen if seen.path == "/api/texts"]) == 2
    client.seen.clear()
    ana = Translator(client)
    assert (ana.counts(), ana.ids(search="stuhl"), client.seen) == ({"translated": 1, "missing": 1}, ["1"], [])
    row = ana.row("Chair")
    assert (row["published"], row["writable"]) == ({"text": "Stuhl", "source": "rows"}, False)
    assert "change it there" in ana.send("draft", row, "Sessel", status=409)["hydra:description"]


def test_a_file_of_translations_that_changes_is_counted_anew(proxy):
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    ana = Translator(
        proxy(Shop(), users=USERS, resources=things(translations=["store", {"type": "files", "path": "{code}.csv"}]))
    )
    assert ana.counts() == {"translated": 1, "missing": 1}
    Path("de.csv").write_text("id,title\n1,Stuhl\n2,Tisch\n")
    eventually(lambda: ana.counts() == {"translated": 2})


def test_a_new_field_and_a_new_language_are_read_and_counted(proxy, stage):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "Soft", "note": "Oak"}])
    client = proxy(shop, **stored_things())
    assert Translator(client).counts() == {"missing": 2}
    stage.run(client.gateway.close())
    italian = Translator(proxy(shop, languages=["en", "de", "it"], **stored_things(fields=["note"])), locale="it")
    assert (italian.counts(), [row["key"] for row in italian.rows()]) == ({"missing": 1}, ["note"])


def test_it_tells_its_age_its_progress_and_why_it_failed(proxy):
    go_on = threading.Event()

    async def pages(request):
        page = int(request.query_params.get("_page", 1))
        while page == 2 and not go_on.is_set():
            await asyncio.sleep(0.02)
        link = {"link": '</api/things?_page=2>; rel="next"'} if page == 1 else {}
        return JSONResponse([{"id": page, "title": "Chair"}], headers={"x-total-count": "2", **link})

    shop = Shop()
    shop.routes["/api/things"] = pages
    ana = Translator(proxy(shop, **stored_things(shape="json-server")))
    try:
        assert ana.ask("progress")["things"]["age"] is None
        eventually(lambda: ana.ask("progress")["things"]["reading"] == {"done": 1, "total": 2})
    finally:
        go_on.set()
    assert 0 <= ana.settled()["age"] < 60
    shop.routes["/api/things"] = Response(status_code=500)
    assert (ana.renewed()["failure"], ana.ids()) == ("The upstream answered 500.", ["1", "2"])
    shop.routes["/api/things"] = [{"id": 3, "title": "Lamp"}, {"id": 1, "title": "Chair"}]
    assert (ana.renewed()["failure"], ana.ids()) == (None, ["3", "1"])


def test_odd_questions(proxy):
    ana = Translator(proxy(Shop(), **stored_things()))
    for route, query, status in (
        ("records", {"show": "odd"}, 400),
        ("records", {"search": "x" * 600}, 400),
        ("records", {"resource": "thing"}, 404),
        ("records", {"locale": "en"}, 400),
        ("records", {"after": "\0", "before": "nowhere"}, 200),
        ("record", {}, 400),
        ("record", {"id": "\0"}, 404),
        ("record", {"id": "9"}, 404),
        ("versions", {"id": "1", "key": "price"}, 404),
        ("history", {"before": "9" * 30}, 200),
    ):
        ana.ask(route, status=status, **query)


def test_a_site_without_a_store_has_no_catalog(proxy):
    ana = Translator(proxy(Shop(), resources=things(), users=USERS))
    assert ana.ask("session")["hasCatalog"] is False
    assert "no catalog" in ana.ask("progress", status=409)["hydra:description"]


@given(st.lists(st.lists(st.integers(0, 12).map(str), unique=True), max_size=5))
def test_positions_follow_the_list(readings):
    known = {}
    for ids in readings:
        known = positions(ids, known)
        assert (sorted(known, key=known.get), len(set(known.values()))) == (ids, len(ids))


def test_positions_stay_when_records_come_and_go():
    known = positions(list("bcef"), {})
    later = positions(list("afcdeg"), known)
    assert [key for key in known if later.get(key) == known[key]] == ["c", "e"]
    crowded = positions(list("axb"), {"a": 1, "b": 2})
    assert sorted(crowded, key=crowded.get) == list("axb")


TEXTS = st.lists(st.sampled_from(["the", "a", " ", " ", "\n", ".", "<a1>", "猫", "é"])).map("".join)


@given(TEXTS, TEXTS)
def test_changes_hold_both_texts(before, after):
    runs = changes(before, after)
    assert ["".join(text for kind, text in runs if kind != other) for other in ("ins", "del")] == [before, after]
