"""A repeated hit skips the pipeline, and must not differ from one that went through it."""

import pytest

from tests.support.shop import EDITOR, USERS, Shop, things


def seen_as(response):
    return (
        response.status_code,
        response.content,
        sorted(pair for pair in response.headers.multi_items() if pair[0] not in ("age", "date")),
    )


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"method": "HEAD"},
        {"headers": {"Accept-Encoding": "identity"}},
        {"headers": {"If-None-Match": "*"}},
        {"headers": {"Origin": "https://a.test"}},
    ],
)
def test_a_shortcut_gives_what_the_pipeline_gave(front, monkeypatch, request_):
    client = front(
        Shop([{"id": n, "title": "Chair"} for n in range(100)]), resources=things(), cors={"origins": "https://a.test"}
    )
    request_ = {"method": "GET", "url": "/de/api/things", **request_}
    client.request(**request_)
    through_the_pipeline = client.request(**request_)
    monkeypatch.setattr("gateway.server.gateway.Exchange", None)
    client.headers["Traceparent"] = "another"
    repeated = client.request(**request_)
    assert seen_as(repeated) == seen_as(through_the_pipeline)
    assert {"age", "date"} <= set(repeated.headers)


def test_ignoring_a_header_never_ignores_what_the_gateway_itself_reads(proxy):
    client = proxy(Shop(), resources=things(), users=USERS, cache={"ignoreHeaders": ["X-Locale", "Authorization"]})
    for _ in range(3):
        client.get("/api/things/1")
    assert client.get("/api/things/1", headers={"X-Locale": "1"}).json()["title"] == "Stuhl"
    assert "bypass" in client.get("/api/things/1", headers=EDITOR).headers["cache-status"]


def test_a_shortcut_ends_with_its_entry(proxy, clock):
    client = proxy(shop := Shop(), resources=things())
    for _ in range(3):
        client.get("/api/things/2")
    shop.records[1]["title"] = "Desk"
    clock.advance(30)
    assert client.get("/api/things/2").headers["age"] in ("30", "31", "32")
    clock.advance(30)
    assert client.get("/api/things/2").json()["title"] == "Desk"
