import pytest
from starlette.applications import Starlette
from starlette.routing import Mount

from gateway import ConfigError
from gateway.server.loading import load
from tests.support.ports import free_port
from tests.support.shop import Shop, things

USERS = [
    {"name": "ops", "token": "t-ops", "admin": True},
    {"name": "zoë", "password": "pä:ss", "edit": "de", "upstreamHeaders": {"X-Api-Key": "hers"}},
]
OPS = {"Authorization": "Bearer t-ops"}
PATHS = ["/de/api/things/1", "/de/api/things/2", "/de/api/things", "/file"]


@pytest.fixture
def client(proxy):
    shop = Shop(headers={"cache-control": "max-age=60"})
    shop.routes["/file"] = shop.list
    client = proxy(shop, resources=things(), users=USERS)
    for path in PATHS * 3:
        client.get(path)
    return client


def still_cached(client):
    return [path for path in PATHS if client.get(path).headers["cache-status"].endswith("hit")]


def test_without_users_only_the_probes_exist(front):
    client = front({"*": {}})
    assert [client.get(f"/_gateway/{name}").status_code for name in ("health", "ready", "", "metrics")] == [
        200,
        200,
        404,
        404,
    ]
    assert (client.post("/_gateway/purge").status_code, client.seen) == (404, [])


@pytest.mark.parametrize("path", ["/de/api/things/1", "/api/other", "/outside"])
def test_a_users_credential_never_reaches_the_upstream(front, path):
    client = front(Shop(), resources=things(), users=USERS)
    client.get(path, auth=("zoë", "pä:ss"))
    client.get(path, headers={"Authorization": "bearer  t-ops"})
    assert not any("authorization" in seen.headers for seen in client.seen)
    client.get(path, headers={"Authorization": "Bearer legacy"})
    assert client.seen[-1].headers["authorization"] == "Bearer legacy"


def test_an_answer_to_a_user_is_never_stored(proxy):
    client = proxy(Shop(headers={"cache-control": "public, max-age=60"}), resources=things(), users=USERS)
    for _ in range(3):
        assert client.get("/api/things/1", auth=("zoë", "pä:ss")).headers["cache-control"] == "private, no-store"
    client.get("/api/things/1", headers={"X-Api-Key": "hers"})
    assert [seen.headers["x-api-key"] for seen in client.seen] == ["hers"] * 4


def test_purge_is_for_admins(client):
    assert client.post("/_gateway/purge").status_code == 401
    assert client.post("/_gateway/purge", headers={"Authorization": "Bearer legacy"}).status_code == 401
    assert client.post("/_gateway/purge", auth=("zoë", "pä:ss")).status_code == 403
    assert client.get("/_gateway/purge", headers=OPS).status_code == 405
    assert client.post("/_gateway/purge", json={"resource": "thing"}, headers=OPS).status_code == 404
    assert client.post("/_gateway/purge?id=1", headers=OPS).status_code == 400
    assert still_cached(client) == PATHS


@pytest.mark.parametrize(
    ("order", "kept"),
    [
        ({}, []),
        ({"json": {"event": "entry.update", "id": 5, "entry": {}}}, []),
        ({"content": b"<not json>"}, []),
        ({"json": {"resource": "things"}}, ["/file"]),
        ({"json": {"resource": "things", "id": 1, "event": "saved"}}, ["/de/api/things/2", "/file"]),
        ({"params": {"resource": "things", "id": "2"}, "json": {"event": "x"}}, ["/de/api/things/1", "/file"]),
        ({"data": {"url": "https://example.com/fr/api/things/1"}}, ["/de/api/things/2", "/file"]),
        ({"json": {"url": "/file"}}, PATHS[:3]),
    ],
)
def test_what_a_purge_reaches(client, order, kept):
    assert client.post("/_gateway/purge", headers=OPS, **order).status_code == 200
    assert still_cached(client) == kept


@pytest.mark.parametrize(
    ("event", "model", "purged"),
    [
        ("entry.update", "story", {"resource": ["news"], "id": ["abc"]}),
        ("entry.unpublish", "landing", {"resource": ["landing"], "id": ["abc"]}),
        ("entry.update", "unknown", {}),
        ("media.update", "story", {}),
    ],
)
def test_strapis_webhook_purges_its_record_or_else_the_site(proxy, event, model, purged):
    resources = {
        "news": {"list": "/api/stories", "item": "/api/stories/{id}", "shape": "strapi"},
        "landing": {"item": "/api/landing", "shape": "strapi"},
    }
    client = proxy({"*": {}}, users=USERS, resources=resources)
    payload = {"event": event, "model": model, "uid": f"api::{model}.{model}", "entry": {"id": 4, "documentId": "abc"}}
    assert client.post("/_gateway/purge", json=payload, headers=OPS).json()["purged"] == {"site": "default", **purged}


def test_rights_hold_on_the_users_own_site_only(proxy):
    client = proxy(
        {"*": {}}, sites={"a": {"base": "https://a.test/", "users": USERS}, "b": {"base": "https://b.test/"}}
    )
    assert client.post("/_gateway/purge", headers=OPS).json() == {"purged": {"site": "a"}}
    assert client.post("/_gateway/purge", headers={**OPS, "Host": "b.test"}).status_code == 401
    assert client.post("/_gateway/purge?site=b", headers=OPS).status_code == 401
    client.get("/api/x", headers={**OPS, "Host": "b.test"})
    assert "authorization" not in client.seen[0].headers


def test_the_purge_command(client, cli, stage):
    token = {"LOCALE_GATEWAY_TOKEN": "t-ops"}
    cli("purge", "--url", client.url, "--resource", "things", "--id", "1", env=token)
    assert still_cached(client) == ["/de/api/things/2", "/file"]
    cli("purge", "--url", f"{client.url}/file", env=token)
    assert still_cached(client) == PATHS[:3]
    cli("purge", "--url", stage.serve(Starlette(routes=[Mount("/gw", client.gateway)])) + "/gw", env=token)
    assert still_cached(client) == []
    refusal = cli("purge", "--url", client.url, env={"LOCALE_GATEWAY_TOKEN": "x"}, status=1).stderr
    assert ("401" in refusal, "token" in refusal, "{" in refusal) == (True, True, False)
    assert "set LOCALE_GATEWAY_TOKEN" in cli("purge", "--url", client.url, status=1).stderr
    assert "cannot reach" in cli("purge", "--url", f"http://127.0.0.1:{free_port()}", env=token, status=1).stderr


@pytest.mark.parametrize(
    ("user", "words"),
    [
        ({}, "a token or a password"),
        ({"token": "t-ops"}, "same token"),
        ({"token": "x", "edit": ["it"]}, "unknown language 'it'"),
    ],
)
def test_mistakes_in_users(user, words):
    with pytest.raises(ConfigError, match=words):
        load({"languages": ["en", "de"], "users": [*USERS, {"name": "new", **user}]})
