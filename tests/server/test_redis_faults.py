"""A real Redis that fails over, hangs, or shows another host's certificate."""

import itertools
import signal
import socket

import pytest

from tests.support.certificates import certificate_for
from tests.support.ports import free_port
from tests.support.programs import Redis, eventually
from tests.support.shop import Shop, things

HOST = {"Host": "api.example.com"}


@pytest.fixture
def start_redis(tmp_path):
    servers = []

    def start(*options):
        (folder := tmp_path / f"redis{len(servers)}").mkdir()
        servers.append(Redis(folder, "--repl-diskless-sync-delay", 0, *options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def secure_redis(start_redis):
    def start(name):
        certificate = certificate_for(name)
        port = free_port()
        files = ["--tls-cert-file", certificate.path, "--tls-key-file", certificate.key]
        server = start_redis("--tls-port", port, *files, "--tls-auth-clients", "no")
        server.url = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate.path}"
        return server

    return start


def state(client):
    return client.get("/_gateway/ready").json()["redis"]


@pytest.mark.parametrize("noticed_by", ["a write", "a read"])
def test_a_failover_is_followed_though_the_old_primary_stays_as_a_replica(stage, start_redis, monkeypatch, noticed_by):
    old = primary = start_redis()
    new = start_redis("--replicaof", "127.0.0.1", old.port)
    look_up = socket.getaddrinfo

    def resolve(name, port, *more, **options):
        return look_up(*(("127.0.0.1", primary.port) if name == "redis.test" else (name, port)), *more, **options)

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    url = stage.serve(Shop())
    first, second = (stage.front(url, cache={"redis": "redis://redis.test"}, resources=things()) for _ in "12")
    eventually(lambda: "master_link_status:up" in new.ask("info"))
    assert state(first) == state(second) == "up"

    new.ask("replicaof", "no", "one")
    old.ask("replicaof", "127.0.0.1", new.port)
    primary = new
    if noticed_by == "a write":
        first.patch("/api/things/2", json={"title": "Desk"})
        eventually(lambda: state(first) == "up")
    numbers = itertools.count()
    eventually(lambda: first.get(f"/api/things?n={next(numbers)}") and "entry" in new.ask("keys", "*"))

    second.get("/api/things/1", headers=HOST)
    first.patch("/api/things/1", json={"title": "Seat"}, headers=HOST)
    eventually(lambda: second.get("/api/things/1", headers=HOST).json()["title"] == "Seat")
    eventually(lambda: state(first) == state(second) == "up")


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("IP:127.0.0.1", "", "up"),
        ("DNS:other.test", "", "down"),
        ("DNS:other.test", "&ssl_check_hostname=false", "up"),
        ("DNS:other.test", "&ssl_cert_reqs=none", "up"),
    ],
)
def test_a_certificate_must_name_the_host(proxy, secure_redis, name, options, expected):
    assert state(proxy(Shop(), cache={"redis": secure_redis(name).url + options})) == expected


def test_a_redis_that_hangs_does_not_hold_up_the_shutdown(proxy, stage, secure_redis):
    """TLS waits for the peer's farewell."""
    redis = secure_redis("IP:127.0.0.1")
    client = proxy(Shop(), cache={"redis": redis.url}, resources=things())
    client.get("/de/api/things")
    assert state(client) == "up"
    redis.process.send_signal(signal.SIGSTOP)
    stage.run(client.gateway.close())
    assert client.gateway.runtime.redis is None
