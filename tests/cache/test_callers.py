"""No response crosses a language, a site or a caller."""

import itertools

import pytest
from starlette.responses import JSONResponse

from tests.support.crowd import Gate, followers, in_background
from tests.support.programs import eventually
from tests.support.shop import Shop, things

PATHS = ["/de/api/things/2", "/api/other"]


def counting(**headers):
    numbers = itertools.count(1)
    shop = Shop()
    shop.routes["*"] = lambda request: JSONResponse({"id": 2, "n": next(numbers)}, headers=headers)
    return shop


def numbers(client, path, *headers):
    return [client.get(path, headers=each).json()["n"] for each in headers]


def test_an_english_etag_does_not_answer_for_german(front):
    client = front(Shop(headers={"etag": '"v1"'}), resources=things())
    assert client.get("/api/things/1", headers={"If-None-Match": '"v1"'}).status_code == 304
    german = client.get("/de/api/things/1", headers={"If-None-Match": '"v1"'})
    assert (german.status_code, german.json()["title"]) == (200, "Stuhl")
    again = client.get("/de/api/things/1", headers={"If-None-Match": german.headers["etag"]})
    assert (again.status_code, again.headers["content-language"], again.headers["vary"]) == (304, "de", "X-Locale")


@pytest.mark.parametrize("name", ["X-Api-Key", "X-Tenant", "X-Anything"])
def test_any_header_tells_callers_of_a_declared_resource_apart(front, name):
    client = front(counting(), resources=things())
    assert numbers(client, PATHS[0], {name: "a"}, {name: "b"}, {}, {name: "a"}) == [1, 2, 3, 1]


def test_an_api_key_counts_on_other_paths_too(front):
    client = front(counting(**{"cache-control": "max-age=60"}))
    assert numbers(client, PATHS[1], {"X-Api-Key": "a"}, {"X-Api-Key": "b"}, {"X-Api-Key": "a", "X-Other": "1"}) == [
        1,
        2,
        1,
    ]


def test_harmless_and_ignored_headers_and_cookies_share_an_entry(front):
    client = front(counting(), resources=things(), cache={"ignoreHeaders": ["X-App"], "ignoreCookies": ["_ga*"]})
    others = [
        {"User-Agent": "b", "Traceparent": "1"},
        {"X-App": "2"},
        {"Cookie": "_ga=1; _ga_X=2"},
        {"Cookie": "_ga=1; s=2"},
    ]
    assert numbers(client, PATHS[0], {}, *others) == [1, 1, 1, 1, 2]


def test_vary_counts_even_for_a_harmless_header(front):
    client = front(counting(vary="User-Agent"), resources=things())
    assert numbers(client, PATHS[0], *({"User-Agent": name} for name in "aaabab")) == [1, 1, 1, 2, 1, 2]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("credential", [{"Authorization": "Bearer a"}, {"Cookie": "s=a"}])
@pytest.mark.parametrize("said", ["max-age=60", "max-age=60, must-revalidate"])
def test_credentials_neither_fill_nor_read_the_cache(front, path, credential, said):
    client = front(counting(**{"cache-control": said}), resources=things())
    assert numbers(client, path, credential, credential, {}, {}, credential, {}) == [1, 2, 3, 3, 4, 3]


def test_the_upstream_may_allow_sharing(front):
    client = front(counting(**{"cache-control": "public, max-age=60"}))
    assert numbers(client, PATHS[1], {"Authorization": "Bearer a"}, {"Authorization": "Bearer b"}) == [1, 1]


@pytest.mark.parametrize("forged", ["Host", "X-Forwarded-Host"])
def test_no_caller_gets_links_from_a_forged_host(front, forged):
    def listing(request):
        link = f"http://{request.headers['x-forwarded-host']}/api/things?page=2"
        return {"hydra:member": [], "hydra:view": {"hydra:next": link}, "self": link}

    client = front({"*": listing}, resources=things(shape="hydra"))
    for _ in range(3):
        client.get("/de/api/things", headers={forged: "evil.test"})
    assert "evil" not in client.get("/de/api/things").text


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("mark", [{"set-cookie": "s=1"}, {"cache-control": "private"}, {"cache-control": "no-store"}])
def test_a_personal_answer_is_not_stored_or_given_to_those_waiting(proxy, path, mark):
    shop = counting(**{"cache-control": "max-age=60", **mark})
    gate = Gate(shop.routes["*"])
    shop.routes["*"] = gate.answer
    client = proxy(shop, resources=things(), cache={"override": True})
    calls = [in_background(client.get, path) for _ in range(5)]
    eventually(lambda: followers(client) == 4)
    gate.open()
    assert sorted(call.result().json()["n"] for call in calls) == [1, 2, 3, 4, 5]
    assert client.get(path).json()["n"] == 6


def test_a_private_translation_makes_the_response_private(front):
    shop = Shop(headers={"cache-control": "public, max-age=600"})
    shop.routes["/api/texts"] = lambda request: JSONResponse(shop.texts, headers={"cache-control": "private"})
    client = front(shop, resources=things())
    client.get("/de/api/things/1")
    second = client.get("/de/api/things/1")
    assert (second.headers["cache-control"], "hit" in second.headers["cache-status"]) == ("private", False)


def echoing_cookies(said):
    shop = Shop()
    shop.routes["*"] = lambda r: JSONResponse(
        {"id": 2, "cookie": r.headers.get("cookie")}, headers={"cache-control": said}
    )
    return shop


@pytest.mark.parametrize("path", PATHS)
def test_analytics_cookies_leave_the_cache_on_and_never_reach_a_shared_answer(front, path):
    client = front(echoing_cookies("public, max-age=60"), resources=things())
    cookies = [f"_ga=GA1.1.{n}; _ga_X1={n}; OptanonConsent={n}" for n in range(6)]
    answers = [client.get(path, headers={"Cookie": cookie}) for cookie in cookies]
    # An undeclared path gets them once, before it has shown that its answer is for everybody.
    assert [answer.json()["cookie"] for answer in answers] == [None if "things" in path else cookies[0], *[None] * 5]
    assert ["hit" in answer.headers["cache-status"] for answer in answers[2:]] == [True] * 4
    assert client.get(path).json()["cookie"] is None


def test_a_path_that_is_not_cached_keeps_getting_analytics_cookies(front):
    client = front(echoing_cookies("no-store"))
    assert [client.get("/api/track", headers={"Cookie": "_ga=1"}).json()["cookie"] for _ in range(3)] == ["_ga=1"] * 3


def test_a_kept_cookie_counts_as_any_other(front):
    client = front(echoing_cookies("max-age=60"), resources=things(), cache={"keepCookies": "Optanon*"})
    seen = [client.get(PATHS[0], headers={"Cookie": f"_ga=1; OptanonConsent={n}"}).json()["cookie"] for n in range(4)]
    assert seen == [f"OptanonConsent={n}" for n in range(4)]
