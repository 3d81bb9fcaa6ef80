"""`X-Locale-Preview`: a read with the drafts, which nobody else ever gets."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.responses import JSONResponse, Response

from gateway import LocaleMiddleware
from gateway.server import admission
from gateway.texts.edits import Address, Edit
from gateway.translating.save import save
from gateway.translating.tool_context import ToolContext
from tests.support.programs import Redis, eventually
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things, titles

PREVIEW = {"X-Locale-Preview": "t-de"}
MODES = pytest.mark.parametrize("mode", ["proxy", "middleware"])
LANGUAGES = ["en", {"locale": "de", "fallbackType": "fallback"}, {"locale": "de-CH", "fallbacks": ["de"]}, "fr"]
BODY = "<p>The boats came in.</p><p>The market opens.</p>"
PUBLIC = {
    "Cache-Control": "public, max-age=600",
    "CDN-Cache-Control": "max-age=600",
    "Surrogate-Control": "max-age=600",
    "Expires": "Fri, 01 Jan 2100 00:00:00 GMT",
}


@pytest.fixture
def start(stage):
    """The chair has a translation and a draft, and the table only a draft."""

    def start(mode="proxy", api=None, resource=(), **more):
        api = api or Shop(headers=PUBLIC)
        api.records[0]["body"] = BODY
        settings = stored_things(**{"fields": ["title", {"body": "html"}], **dict(resource)})
        client = stage.front(api, mode, **{"languages": LANGUAGES, **settings, **more})

        def write(number, mode="draft", code="de", **values):
            path = f"/_gateway/translations/things/{number}/{code}?mode={mode}"
            client.put(path, json=values, headers=EDITOR).raise_for_status()

        write(1, "published", title="Stuhl")
        write(1, title="Sessel")
        write(2, title="Abstelltisch")
        client.api, client.write = api, write
        client.read = lambda path="/de/api/things/1", headers=PREVIEW: client.get(path, headers=headers).json()
        return client

    return start


@MODES
def test_a_preview_has_the_drafts_and_no_cache_keeps_or_answers_it(start, mode):
    client = start(mode, cache={"ignoreHeaders": ["X-Locale-Preview"]})
    for _ in range(4):
        plain = client.get("/de/api/things")
        preview = client.get("/de/api/things", headers={**PREVIEW, "If-None-Match": plain.headers["etag"]})
        again = client.get("/de/api/things", headers=PREVIEW)
        assert (titles(plain), titles(preview), titles(again)) == (
            ["Stuhl", "Table"],
            *[["Sessel", "Abstelltisch"]] * 2,
        )
    assert plain.headers["cache-status"] == "locale-gateway; hit"
    assert (preview.headers["cache-control"], preview.headers["cache-status"]) == (
        "private, no-store",
        "locale-gateway; fwd=bypass",
    )
    assert {"cdn-cache-control", "surrogate-control", "expires"}.isdisjoint(preview.headers)
    assert "X-Locale-Preview" in preview.headers["vary"]


def test_a_preview_leaves_nothing_in_redis(start, tmp_path):
    redis = Redis(tmp_path)
    try:
        client = start(cache={"redis": redis.url})
        assert client.get("/_gateway/ready").json()["redis"] == "up"
        for path in ("/de/api/things/1", "/de/api/things?title=Sessel", "/de-CH/api/things"):
            assert "Sessel" in client.get(path, headers=PREVIEW).text
        # Entries go to Redis in order, so the visitor's shows that nothing is still on its way.
        client.get("/api/things/2")
        keys = eventually(lambda: redis.ask("keys", "*entry*").split())
        stored = "".join(redis.ask("--no-raw", "get", key) for key in keys)
        assert [word for word in ("Table", "Sessel", "Chair", "t-de") if word in stored] == ["Table"]
    finally:
        redis.kill()


class Slow(Shop):
    async def item(self, request):
        await asyncio.sleep(0.1)
        return await super().item(request)


@MODES
@pytest.mark.parametrize("first", [0, 1])
def test_requests_at_the_same_time_share_no_answer(start, mode, first):
    client = start(mode, Slow(headers=PUBLIC))

    def title(number):
        time.sleep(number * 0.01)
        return client.read(headers=PREVIEW if number % 2 == first else {})["title"]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(title, range(6))) == ["Sessel" if n % 2 == first else "Stuhl" for n in range(6)]


@MODES
def test_the_token_reaches_neither_the_upstream_nor_a_log(start, mode, caplog, capfd):
    caplog.set_level(logging.DEBUG, "locale_gateway")
    client = start(mode, accessLog=True)
    client.seen.clear()
    paths = ["/de/api/things/1", "/api/things/1", "/de/api/things", "/api/other", "/de/api/other", "/outside"]
    requests = [(method, path) for path in paths for method in ("GET", "HEAD", "PATCH", "OPTIONS")]
    for method, path in requests:
        client.request(method, path, json={"price": 1} if method == "PATCH" else None, headers=PREVIEW)
    client.get("/outside", headers={**PREVIEW, "Host": "no host"})
    client.get("/de/api/things", headers={"X-Locale-Preview": "t-de-mistyped"})
    assert len(client.seen) >= len(requests)
    assert [seen.target for seen in client.seen if "t-de" in str(seen.headers.items())] == []
    logged = caplog.text + "".join(capfd.readouterr())
    assert ("a wrong preview token" in logged, "/de/api/other" in logged, "t-de" in logged) == (True, True, False)


@pytest.mark.parametrize("host", [b"example.com", b"no host"])
def test_a_websocket_gets_no_token(host):
    seen = []

    async def app(scope, receive, send):
        seen.extend(name for name, _ in scope["headers"])

    middleware = LocaleMiddleware(app, config={"languages": LANGUAGES, "resources": things(), "users": USERS})
    headers = [(b"host", host), (b"x-locale-preview", b"t-de")]
    asyncio.run(middleware({"type": "websocket", "path": "/de/api/socket", "headers": headers}, None, None))
    assert seen == [b"host"]


def test_the_token_gives_no_other_right_and_adds_no_header(start):
    users = [USERS[0], {**USERS[1], "upstreamHeaders": {"X-Role": "staff"}}]
    client = start(users=users)
    client.seen.clear()
    assert client.read(headers={**PREVIEW, "Authorization": "Bearer mine"})["title"] == "Sessel"
    assert [(seen.headers.get("x-role"), seen.headers["authorization"]) for seen in client.seen] == [
        (None, "Bearer mine")
    ]
    assert client.put("/_gateway/translations/things/1/de", json={"title": "X"}, headers=PREVIEW).status_code == 401


class Paywalled(Shop):
    mask = None

    async def item(self, request):
        if self.mask is None or "x-member" in request.headers:
            return await super().item(request)
        return Response(status_code=403) if self.mask == "refused" else JSONResponse({"id": 1, **self.mask})


@pytest.mark.parametrize(
    "mask",
    [
        "refused",
        {},
        {"title": "", "body": ""},
        {"title": None, "body": None},
        {"title": "Members only", "body": "<p>Sign in to read on.</p>"},
        {"body": "<p>The boats came in.</p>"},
    ],
    ids=str,
)
def test_no_draft_shows_of_a_text_that_the_upstream_hides_from_the_caller(start, mask):
    client = start(api=Paywalled())
    client.write(1, body="<p>Die Boote kamen an.</p><p>Der Markt öffnet.</p>")
    client.api.mask = mask
    member = client.get("/de/api/things/1", headers={**PREVIEW, "X-Member": "1"}).text
    other = client.get("/de/api/things/1", headers=PREVIEW).text
    assert [word in text for text in (member, other) for word in ("Sessel", "Markt")] == [True, True, False, False]


def test_an_outdated_draft_gives_way_to_a_current_translation_or_the_original(start):
    client = start()
    client.api.records[0]["title"] = "Stool"
    assert client.read()["title"] == "Stool"
    client.api.records[0]["title"] = "Chair"
    client.write(1, "published", body="<p>Die Boote kamen an.</p><p>Der Markt öffnet.</p>")
    client.api.records[0]["body"] = BODY.replace("opens", "is closed")
    client.write(1, body="<p>Die Schiffe kamen an.</p><p>Der Markt ist zu.</p>")
    client.api.records[0]["body"] = BODY
    assert client.read()["body"] == "<p>Die Schiffe kamen an.</p><p>Der Markt öffnet.</p>"


def test_drafts_and_published_texts_make_one_document_however_each_is_stored(stage, start):
    client = start()
    whole = [Edit(Address("things", "de", "1", "body"), "<p>Die Boote kamen an.</p><p>Der Markt öffnet.</p>", BODY)]
    context = ToolContext(client.gateway.runtime.sites["default"], {})
    stage.run(save(context, "cli", "restore", lambda transaction: transaction.restore(whole)))
    segment = next(iter(context.site.resources["things"].fields.with_segments({"body": BODY}).keys() - {"body"}))
    original = context.site.resources["things"].fields.with_segments({"body": BODY})[segment]
    draft = [Edit(Address("things", "de", "1", segment, "draft"), "Ganz neu.", original)]
    stage.run(save(context, "cli", "restore", lambda transaction: transaction.restore(draft)))
    body = client.read()["body"]
    assert ("Ganz neu." in body, "The " in body, "Ganz neu." in client.read(headers={})["body"]) == (True, False, False)
    client.write(1, body="<p>Alles in einem.</p>")
    assert client.read()["body"] == "<p>Alles in einem.</p>"
    client.write(1, title="")
    assert client.read()["title"] == "Chair"


def test_embeds_strict_languages_searches_and_sorts_go_by_the_drafts(start):
    shop = Shop()
    shop.records[0]["goesWith"] = dict(shop.records[1])
    client = start(api=shop, resource={"embeds": {"goesWith": "things"}, "shape": "json-server"})
    assert client.read()["goesWith"]["title"] == "Abstelltisch"
    for path, public, previewed in [
        ("/de-CH/api/things", ["Stuhl"], ["Sessel", "Abstelltisch"]),
        ("/de/api/things?_sort=title", ["Stuhl", "Table"], ["Abstelltisch", "Sessel"]),
        ("/de/api/things?title=Sessel", [], ["Sessel"]),
    ]:
        assert [titles(client.get(path, headers=x)) for x in (PREVIEW, {}, PREVIEW)] == [previewed, public, previewed]


@pytest.mark.parametrize(
    ("dialect", "path"),
    [
        ("strapi", "/api/things/1?locale=en&populate=localizations"),
        ("magnolia", "/api/things/1?lang=all"),
        ("lang-fields", "/api/things/1"),
        ("apostrophe", "/api/things/1?aposLocale=de"),
    ],
)
def test_a_dialects_view_has_the_drafts_of_the_users_languages_alone(start, dialect, path):
    client = start(dialect=dialect, apiPrefix="/api/")
    client.write(1, code="fr", title="Fauteuil")
    text = client.get(path, headers=PREVIEW).text
    assert ("Sessel" in text, "Fauteuil" in text, "Sessel" in client.get(path).text) == (True, False, False)


def test_the_guard_knows_a_previewed_draft(start):
    client = start()
    answer = client.patch("/api/things/1", json={"title": "Sessel"}, headers=PREVIEW)
    assert (answer.status_code, client.api.records[0]["title"]) == (409, "Chair")


def test_a_wrong_token_is_refused_and_slowed(start, monkeypatch):
    delays = []

    async def sleep(seconds):
        delays.append(seconds)

    monkeypatch.setattr(admission, "sleep", sleep)
    client = start()
    client.seen.clear()
    for number in range(7):
        answer = client.get("/de/api/things/1", headers={"X-Locale-Preview": f"guess {number}"})
        assert (answer.status_code, "does not hold the token" in answer.text) == (403, True)
    assert (len(delays), client.seen) == (2, [])
    twice = [("X-Locale-Preview", "guess"), *PREVIEW.items()]
    assert client.get("/de/api/things/1", headers=twice).status_code == 403
    assert "bo may not edit fr" in client.get("/fr/api/things/1", headers=PREVIEW).text
    assert client.read("/api/things/1")["title"] == "Chair"
    assert client.read(headers={"X-Locale-Preview": ""})["title"] == "Stuhl"


@MODES
@pytest.mark.parametrize("own_cors", [True, False])
def test_a_browser_may_send_the_header(start, mode, own_cors):
    class Picky(Shop):
        async def item(self, request):
            if request.method != "OPTIONS":
                return await super().item(request)
            asked = request.headers.get("access-control-request-headers")
            return Response(status_code=400 if asked else 204, headers={"Access-Control-Allow-Origin": "*"})

    client = start(mode, Picky(), **({"cors": {"origins": ["https://site.example"]}} if own_cors else {}))
    asking = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": "x-locale-preview"}
    answer = client.options("/de/api/things/1", headers={"Origin": "https://site.example", **asking})
    assert (answer.status_code, "x-locale-preview" in answer.headers["access-control-allow-headers"].lower()) == (
        204,
        True,
    )


def test_explain_tells_a_draft_from_a_published_text(start, cli):
    start().save()
    told = cli("explain", "/de/api/things/1", "-H", "X-Locale-Preview: t-de").stdout
    assert "title: 'Sessel' <- de from the drafts" in told
    assert ("not cached: a preview never is" in told, "t-de" in told) == (True, False)
    assert "403" in cli("explain", "/de/api/things/1", "-H", "X-Locale-Preview: wrong").stdout
