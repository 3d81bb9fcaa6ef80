import pytest

from tests.support.shop import EDITOR, ROWS, USERS, Shop, things


@pytest.fixture
def shop(proxy):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "Comfy", "note": "Oak"}, {"id": 2, "title": "Table"}])
    shop.client = proxy(shop, users=USERS, resources=things(translations=["store", ROWS]))
    shop.client.save()
    return shop


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def test_each_field_has_its_source_and_language(shop, cli):
    assert lines(cli("explain", "/api/things/1", "-H", "X-Locale: 1")) == [
        "Site: default",
        "Language: de, since x-locale names it",
        "fallback: de, the original (en)",
        "Resource: things (item); fields: title, teaser; sources: store, rows",
        "Upstream calls:",
        "GET /api/things/1 -> 200",
        "GET /api/texts?lang=de&of=1 -> 200",
        "Fields:",
        "things 1",
        "title: 'Stuhl' <- de from rows",
        "teaser: 'Comfy' <- en from the upstream; no source has a translation",
        "not under fields: note",
        "Answer: 200",
        "Cache: cached, and fresh for 60 s",
    ]


def test_what_is_stale_or_dropped(shop, cli):
    shop.client.put("/_gateway/translations/things/1/fr", json={"teaser": "Confortable"}, headers=EDITOR)
    shop.records[0]["teaser"] = "Hard"
    hidden = "teaser: 'Hard' <- en from the upstream; its translation is stale, and the upstream may be hiding the text"
    assert hidden in lines(cli("explain", "/fr/api/things"))
    shop.records[0]["teaser"] = "Comfy?"
    assert "the edit may have changed what it says" in cli("explain", "/fr/api/things").stdout
    shop.records[0]["teaser"] = "Comfy."
    found = lines(cli("explain", "/fr/api/things"))
    assert "teaser: 'Confortable' <- fr from store, stale" in found
    assert "things 2: it has no translation and fr is strict" in found


@pytest.mark.parametrize(
    ("said", "arguments", "words"),
    [
        ({"cache-control": "no-cache", "etag": '"1"'}, ["/de/api/things"], "says no-cache; cache.override: true"),
        ({}, ["/de/api/things", "-H", "Cookie: a=1"], "not cached: the request has cookie"),
        ({}, ["/de/api/things", "-H", "Authorization: Bearer t-de"], "gateway users"),
        ({}, ["/de/api/other"], "none has the path /api/other"),
        ({}, ["https://example.com/about"], "outside /api/"),
        ({}, ["/api/things", "-H", "X-Locale: 9"], "400 Invalid language"),
    ],
)
def test_why(shop, cli, said, arguments, words):
    shop.headers = said
    assert words in " ".join(lines(cli("explain", *arguments)))


def test_copies_of_a_record_that_differ_are_each_explained(proxy, cli):
    chair = {"id": 1, "title": "Chair"}
    shop = Shop([chair, {"id": 2, "title": "Table", "with": [{"id": 1, "title": "*****"}, chair, chair]}])
    client = proxy(shop, users=USERS, resources=things(translations="store", embeds={"with": "things"}))
    client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
    client.save()
    assert [line for line in lines(cli("explain", "/de/api/things/2")) if line.startswith("title")] == [
        "title: 'Table' <- en from the upstream; no source has a translation",
        "title: '*****' <- en from the upstream; its translation is stale, and the upstream may be hiding the text",
        "title: 'Stuhl' <- de from store",
    ]


def test_tool_headers_are_named_and_can_be_left_out(proxy, cli):
    proxy(Shop(), resources=things(), upstream={"toolHeaders": {"Authorization": "Bearer s3cret"}}).save()
    as_tool = cli("explain", "/de/api/things/1")
    assert ("authorization from toolHeaders" in as_tool.stdout, "s3cret" in as_tool.stdout) == (True, False)
    as_visitor = lines(cli("explain", "/de/api/things/1", "-H", "Authorization:"))
    assert (as_visitor[-1], "toolHeaders" in "".join(as_visitor)) == ("Cache: cached, and fresh for 60 s", False)
