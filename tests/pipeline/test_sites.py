"""Which site and language a URL belongs to."""

import pytest

from tests.support.shop import Shop, things

ECHO = {"*": lambda request: {"site": request.headers["x-site"], "path": request.url.path}}


def site(name, **more):
    return {"upstream": {"headers": {"X-Site": name}}, **more}


@pytest.mark.parametrize(
    ("path", "headers", "expected"),
    [
        ("/de/api/x", {"Host": "a.test"}, ("a", "de")),
        ("/api/x", {"Host": "A.test:8080"}, ("a", "en")),
        ("/shop/fr/api/x", {"Host": "a.test"}, ("shop", "fr")),
        ("/api/x", {"Host": "a.test", "X-Tenant": "acme"}, ("acme", "en")),
        ("/api/x", {"Host": "b.test"}, ("b", "en")),
        ("/api/x", {"Host": "b.de"}, ("b", "de")),
        ("/api/x", {"Host": "other.test"}, None),
    ],
)
def test_sites_by_host_path_and_header(proxy, path, headers, expected):
    sites = {
        "a": site("a", base="https://a.test/"),
        "shop": site("shop", base="https://a.test/shop/"),
        "acme": site("acme", base="https://a.test/", matchHeaders={"X-Tenant": "acme"}),
        "b": site("b", base="https://b.test/", languages=["en", {"locale": "de", "base": "https://b.de/"}]),
    }
    response = proxy(ECHO, sites=sites).get(path, headers=headers)
    if expected is None:
        assert response.status_code == 404
    else:
        assert (response.json()["site"], response.headers["content-language"]) == expected
        assert response.json()["path"] == "/api/x"
        assert response.headers["vary"] == "X-Locale, X-Tenant"


def test_one_site_serves_any_host_and_the_default_under_its_prefix(front):
    languages = [{"locale": "en", "base": "/en/"}, {"locale": "de", "base": "de"}]
    client = front(Shop(), base="https://example.com/", languages=languages, resources=things())
    found = [client.get(f"{prefix}/api/things/1").json().get("title") for prefix in ("", "/en", "/de")]
    assert found == ["Chair", "Chair", "Stuhl"]


def test_select_path_makes_the_url_final(front):
    response = front(Shop(), select=["path"], resources=things()).get("/api/things/1", headers={"X-Locale": "1"})
    assert (response.json()["title"], response.headers.get("vary")) == ("Chair", None)
