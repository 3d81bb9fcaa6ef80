"""The gateway among real servers, poolers and operators' mistakes."""

import json
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from gateway.lists import collation
from tests.support.ports import free_port
from tests.support.programs import GATEWAY, eventually, pgbouncer, running, serving
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things
from tests.support.stage import LANGUAGES

ANEW = {"Connection": "close"}


def configure(**settings):
    Path("sites.yaml").write_text(json.dumps({"languages": LANGUAGES, **settings}))


def translate(client, title):
    assert client.put("/_gateway/translations/things/1/de", json={"title": title}, headers=EDITOR).is_success


def read_by_many(client, count=40):
    with ThreadPoolExecutor(8) as pool:
        return set(pool.map(lambda _: client.get("/de/api/things/1", headers=ANEW).json()["title"], range(count)))


def test_workers_forked_by_gunicorn_hear_each_other(stage, store_url):
    configure(upstream=stage.serve(Shop()), store=store_url, cache={"ttl": 3600}, **stored_things())
    Path("wrapped.py").write_text("from gateway import create_app\napp = create_app()\n")
    port = free_port()
    command = [sys.executable, "-m", "gunicorn", "--preload", "-w", 3, "-k", "uvicorn_worker.UvicornWorker"]
    command += ["-b", f"127.0.0.1:{port}", "wrapped:app"]
    with Path("log").open("w") as log, running(command, port, stderr=log, env={**os.environ, "HOME": os.getcwd()}):
        eventually(lambda: Path("log").read_text().count("startup complete") == 3, 60)
        client = stage.client(f"http://127.0.0.1:{port}")
        assert read_by_many(client, 100) == {"Chair"}
        translate(client, "Stuhl")
        eventually(lambda: read_by_many(client, 100) == {"Stuhl"})


def test_workers_hear_each_other_where_no_store_can_be_made(stage):
    """No user, not even root, can make a file below a file."""
    configure(
        upstream=stage.serve(Shop([{"id": 1, "title": "Chair"}], [])),
        resources=things(),
        users=USERS,
        cache={"ttl": 3600},
        store="sqlite:///sites.yaml/store.db",
    )
    with serving("sites.yaml", "--workers", 2, stderr=subprocess.DEVNULL) as process:
        client = stage.client(process.url)
        eventually(lambda: "workers 2" in client.get("/_gateway/metrics", headers=EDITOR).text, 60)
        assert read_by_many(client, 100) == {"Chair"}
        client.patch("/api/things/1", json={"title": "Seat"})
        eventually(lambda: read_by_many(client, 100) == {"Seat"})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cache": {"redis": "redis://127.0.0.1:1/0?colour=red"}}, "cache.redis: this URL cannot be used: it has the unknown option 'colour'"),
        ({"cache": {"redis": "redis://127.0.0.1:1/0?socket_timeout=soon"}}, "socket_timeout"),
        ({"cache": {"redis": "redis://127.0.0.1:1/0?ssl_cert_reqs=none"}}, "'ssl_cert_reqs'"),
        ({"cache": {"redis": "redis://127.0.0.1:99999/0"}}, "cache.redis: this URL cannot be used"),
        ({"upstream": {"url": "https://127.0.0.1:1", "caBundle": "sites.yaml"}}, "upstream.caBundle: cannot use 'sites.yaml': it holds no certificate"),
    ],
)  # fmt: skip
def test_what_cannot_start_is_a_mistake(cli, settings, message):
    configure(**{"upstream": "http://127.0.0.1:1", **settings})
    assert message in cli("check", status=1).stderr
    assert message in cli("serve", "--port", 0, status=1).stderr


def test_a_plugin_that_exits_is_a_mistake(cli):
    Path("leaves.py").write_text("import sys\nsys.exit(0)\n")
    configure(upstream="http://127.0.0.1:1", plugins=["leaves.py"])
    assert "cannot load leaves.py: it calls sys.exit" in cli("check", status=1).stderr


def test_a_store_that_was_never_reached_is_down_from_the_start(proxy):
    client = proxy(Shop(), store=f"postgresql://127.0.0.1:{free_port()}/none", **stored_things())
    assert client.get("/_gateway/ready").json()["store"] == "down"


def test_check_names_a_store_that_cannot_be_written(cli):
    configure(store="sqlite:///sites.yaml/store.db")
    assert "cannot be written" in cli("check").stderr


@pytest.mark.parametrize("sink", ["full disk", "closed pipe"])
def test_an_access_log_that_fails_costs_only_its_lines(stage, sink):
    if not Path("/dev/full").exists():
        pytest.skip("this needs /dev/full")
    configure(upstream=stage.serve(Shop()), resources=things(), accessLog=True)
    with Path("/dev/full").open("w") as full, Path("log").open("w") as log:
        with serving("sites.yaml", stdout=full if sink == "full disk" else subprocess.PIPE, stderr=log) as process:
            if process.stdout:
                process.stdout.close()
            client = stage.client(process.url)
            answers = [client.patch("/api/things/1", json={"price": 1}), *(client.get("/api/things") for _ in range(4))]
        assert [answer.status_code for answer in answers] == [200] * 5
    assert Path("log").read_text().count("the access log cannot be written") == 1


def test_a_store_behind_pgbouncer(stage, postgres):
    with pgbouncer(postgres.new_database()) as url:
        client = stage.front(Shop(), store=url, cache=False, **stored_things())
        for number in range(8):
            translate(client, f"Stuhl {number}")
        assert read_by_many(client, 300) == {"Stuhl 7"}


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_utf8_is_named(cli, postgres, encoding):
    configure(upstream="http://127.0.0.1:1", store=postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0"))
    for command in (["check"], ["serve", "--port", 0]):
        assert f"encoding is {encoding}, and translations need UTF8" in cli(*command, status=1).stderr


def test_reads_do_not_wait_for_a_writer_of_a_restored_store(stage):
    translate(stage.front(Shop(), store="sqlite:///old.db", **stored_things()), "Stuhl")
    with closing(sqlite3.connect("old.db")) as old, closing(sqlite3.connect("new.db", isolation_level=None)) as new:
        new.executescript("\n".join(old.iterdump()))
        client = stage.front(Shop(), store="sqlite:///new.db", cache=False, **stored_things())
        client.get("/_gateway/ready")
        new.execute("BEGIN EXCLUSIVE")
        assert client.get("/de/api/things/1", timeout=10).json()["title"] == "Stuhl"


@pytest.mark.parametrize("variable", ["all_proxy", "http_proxy"])
def test_commands_ignore_the_environments_proxy_as_serve_does(stage, cli, variable):
    client = stage.front(Shop(), resources=things(), users=USERS)
    scheme = "socks5" if variable == "all_proxy" else "http"
    environment = {variable: f"{scheme}://127.0.0.1:{free_port()}", "no_proxy": None, "NO_PROXY": None}
    assert "title" in cli("init", f"{client.upstream}/api/things", env=environment).stdout
    assert "Purged" in cli("purge", "--url", client.url, env={**environment, "LOCALE_GATEWAY_TOKEN": "t-all"}).stdout


def test_without_icu_texts_sort_by_the_stated_fallback(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "icu", None)
    expected = ["Afrika", "ägypten", "Ägypten", "Albanien", "Łódź", "Lyon", "Ost", "Öst", "Zypern", "東京"]
    by_code_point = sorted(expected)
    assert sorted(by_code_point, key=collation.collation_key.__wrapped__("de")) == expected
    configure()
    assert "ICU is not installed" in cli("check").stderr


def test_a_start_that_fails_says_why():
    Path("broken.py").write_text(
        "import gateway.runtime.runtime as runtime\n"
        "async def fail(self): raise LookupError('no luck')\n"
        "runtime.Runtime.start = fail\n"
        "def register(registry): pass\n"
    )
    configure(upstream="http://127.0.0.1:1", plugins="broken.py")
    result = subprocess.run([*GATEWAY, "serve", "--port", "0"], capture_output=True, text=True, timeout=60)
    assert (result.returncode != 0, "locale-gateway cannot start" in result.stderr) == (True, True)
    assert "LookupError: no luck" in result.stderr


def test_answers_under_daphne_have_one_date(stage):
    configure(upstream=stage.serve(Shop()), resources=things())
    Path("wrapped.py").write_text("from gateway import create_app\napp = create_app()\n")
    port = free_port()
    with running([sys.executable, "-m", "daphne", "-b", "127.0.0.1", "-p", port, "wrapped:app"], port):
        client = stage.client(f"http://127.0.0.1:{port}")
        paths = ["/_gateway/health", "/api/other", *["/de/api/things/1"] * 3]
        assert [len(client.get(path).headers.get_list("date")) for path in paths] == [1] * 5
