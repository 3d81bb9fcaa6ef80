"""How events reach receivers, whatever those do."""

import asyncio
import gc
import logging
import sqlite3
import time
import warnings
from contextlib import closing
from itertools import pairwise

import pytest
from standardwebhooks import WebhookVerificationError
from starlette.responses import RedirectResponse, Response, StreamingResponse

from gateway.model.webhooks import Event
from gateway.server.loading import load
from gateway.store import deadline, events
from gateway.store.events import Delivery
from gateway.translating.webhooks import messages, sender
from gateway.translating.webhooks.messages import PAUSES, pause_after
from tests.support.certificates import certificate_for
from tests.support.ports import free_port
from tests.support.programs import eventually
from tests.support.receiver import KEY, SECRET, SECRET_PATH, hang
from tests.support.shop import EDITOR
from tests.support.sockets import raw_server

pytestmark = pytest.mark.usefixtures("quick")
FIRST = ("published", "de", "things", ["1"])


def reload(site, *hooks):
    site.stage.run(site.client.gateway.reload(lambda: load({**site.client.config, "webhooks": hooks})))


def test_pauses_grow_from_five_seconds_and_last_a_day(monkeypatch):
    monkeypatch.undo()
    pauses = [pause_after(failures, 500, None) for failures in range(len(PAUSES) + 1)]
    assert (pauses[0], pauses.pop()) == (5, None)
    assert all(earlier < later for earlier, later in pairwise(pauses))
    assert 24 <= sum(pauses) / 3600 < 25
    assert [pause_after(0, 429, asked) for asked in (0, 90, float("inf"))] == [5, 90, 3600]


def test_gathering_waits_for_quiet_but_not_for_ever(team, receiver, stage, monkeypatch):
    monkeypatch.setattr(events, "_QUIET_SECONDS", 2)
    site = team(receiver.hook())
    runtime = site.client.gateway.runtime
    dues = []
    for second in (0, 1, 9):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda second=second: 1000 + second)
            event = Event("published", "de", "things", [str(second)])
            stage.run(runtime.store.note(events.add, runtime.config.sites[0], [event]))
        dues += [row.due for row in site.rows()]
    assert dues == [1002, 1003, 1010]


def test_a_retry_is_the_same_message_and_later_changes_are_another(team, receivers, warnings):
    receiver = receivers(Response(status_code=500))
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    first = receiver.wait(2)[0]
    site.put(2, {"title": "Tisch"})
    receiver.recover()
    eventually(lambda: not site.rows())
    assert {attempt.body for attempt in receiver.attempts if attempt.id == first.id} == {first.body}
    assert receiver.taken() == [FIRST, ("published", "de", "things", ["2"])]
    assert (site.counted("delivered"), site.counted("failed") >= 2, site.counted("dropped")) == (2, True, 0)
    assert is_logged(warnings, f"default: webhooks[0] did not take {first.id} (published, de, things)", "answered 500")


def is_logged(warnings, *parts):
    return any(all(part in line for part in parts) for line in warnings())


@pytest.mark.parametrize(("status", "attempts"), [(404, 3), (410, 1)])
def test_an_event_is_given_up_aloud(team, receivers, warnings, monkeypatch, status, attempts):
    monkeypatch.setattr(messages, "PAUSES", (0.01, 0.01))
    receiver = receivers(Response(status_code=status))
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    eventually(lambda: not site.rows())
    assert (len(receiver.attempts), site.counted("failed"), site.counted("dropped")) == (attempts, attempts, 1)
    assert is_logged(warnings, f"is given up: it answered {status}")


def test_retry_after_is_followed(team, receivers):
    site = team(receivers(Response(status_code=429, headers={"Retry-After": "120"})).hook("published"))
    site.put(1, {"title": "Stuhl"})
    [row] = eventually(lambda: [row for row in site.rows() if row.failures])
    assert row.due - row.made_at >= 120


def test_a_redirect_is_not_followed(team, receivers, warnings):
    elsewhere = receivers()
    receiver = receivers(RedirectResponse(elsewhere.url))
    team(receiver.hook("published")).put(1, {"title": "Stuhl"})
    receiver.wait(2)
    assert (elsewhere.attempts, is_logged(warnings, "answered 307; redirects are not followed")) == ([], True)


def test_an_endless_answer_is_not_read(team, receivers):
    async def endless():
        while True:
            yield b"x" * 65536
            await asyncio.sleep(0.01)

    receiver = receivers(StreamingResponse(endless()))
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    assert (site.news(receiver), site.counted("failed")) == ([FIRST], 0)


def test_an_answer_that_drips_runs_into_the_timeout(team, warnings, monkeypatch):
    def drip(head, connection):
        connection.sendall(b"HTTP/1.1 200 OK\r\n")
        for _ in range(500):
            connection.sendall(b"X-More: 1\r\n")
            time.sleep(0.02)

    monkeypatch.setattr(sender, "_TIMEOUT", 0.3)
    with raw_server(drip) as url:
        team({"url": url, "secret": SECRET, "events": "published"}).put(1, {"title": "Stuhl"})
        eventually(lambda: is_logged(warnings, "it did not answer within 0.3 s"))


def test_https_needs_a_trusted_certificate(team, warnings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    certificate = certificate_for("IP:127.0.0.1")

    def take(head, connection):
        connection.sendall(b"HTTP/1.1 204 No Content\r\n\r\n")
        while connection.recv(65536):
            pass

    with raw_server(take, certificate.server_context()) as url:
        hook = {"url": url, "secret": SECRET, "events": "published"}
        site = team(hook)
        site.put(1, {"title": "Stuhl"})
        eventually(lambda: is_logged(warnings, "cannot connect", "CERTIFICATE_VERIFY_FAILED"))
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate.path))
        reload(site, hook)
        eventually(lambda: site.counted("delivered"))


def test_a_hanging_receiver_holds_up_no_request_and_no_other_receiver(team, receivers, monkeypatch, store_url):
    monkeypatch.setattr(sender, "_TIMEOUT", 300)
    dead, alive = receivers(hang), receivers()
    site = team(dead.hook("published"), alive.hook("published"), store=store_url)
    site.put(1, {"title": "Stuhl"})
    dead.wait()
    alive.wait()
    site.put(2, {"title": "Tisch"})
    assert site.client.get("/de/api/things/2").json()["title"] == "Tisch"
    assert (len(alive.wait(2)), len(dead.attempts)) == (2, 1)


def test_a_shutdown_waits_for_no_receiver_and_no_import_and_loses_nothing(team, receivers, stage, monkeypatch):
    monkeypatch.setattr(sender, "_TIMEOUT", 300)
    monkeypatch.setattr(deadline, "_CLOSING_SECONDS", 0.2)
    receiver = receivers(hang)
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    receiver.wait()
    with closing(sqlite3.connect("translations.db", isolation_level=None)) as importer:
        importer.execute("BEGIN IMMEDIATE")
        stage.run(asyncio.wait_for(site.client.gateway.close(), 20))
        importer.execute("DELETE FROM lg_leases")
        importer.execute("COMMIT")
    receiver.recover()
    team(receiver.hook("published")).start()
    first, second = receiver.wait(2)
    assert (first.id, first.body) == (second.id, second.body)


def test_a_reload_signs_waiting_events_with_the_new_secret(team, receivers):
    receiver = receivers(hang)
    site = team(receiver.hook("published"))
    site.put(1, {"title": "Stuhl"})
    receiver.wait()
    receiver.recover()
    other = "whsec_" + "A" * 44
    reload(site, receiver.hook("published", secret=other))
    first, second = receiver.wait(2)
    assert first.verified() == second.verified(other)
    with pytest.raises(WebhookVerificationError):
        second.verified()


def test_a_removed_webhooks_events_go_nowhere_else_and_are_kept_for_a_while(team, receivers, warnings, monkeypatch):
    old, new = receivers(hang), receivers()
    site = team(old.hook("published"))
    site.put(1, {"title": "Stuhl"})
    old.wait()
    reload(site, new.hook("published"))
    site.put(2, {"title": "Tisch"})
    new.wait()
    eventually(lambda: [row.ids for row in site.rows()] == ['["1"]'])
    assert (new.taken(), len(old.attempts)) == ([("published", "de", "things", ["2"])], 1)
    monkeypatch.setattr(events, "_ABANDONED_SECONDS", 0)
    reload(site, old.hook("published"))
    old.wait(2)
    reload(site, new.hook("published"))
    eventually(lambda: is_logged(warnings, "their webhook is no longer configured"))
    assert site.rows() == []


def test_a_name_and_a_password_in_the_url_are_sent_as_basic(team, receiver):
    url = receiver.url.replace("//", "//ci:p%40ss@") + "?branch=main"
    team({"url": url, "events": "published"}).put(1, {"title": "Stuhl"})
    [attempt] = receiver.wait()
    assert (attempt.headers["authorization"], attempt.target) == ("Basic Y2k6cEBzcw==", receiver.url + "?branch=main")
    assert "webhook-signature" not in attempt.headers


def test_no_log_command_or_metric_has_the_secret_or_the_url(team, receivers, cli, caplog):
    # That is the receivers' own log.
    caplog.set_level(logging.WARNING, "uvicorn.access")
    caplog.set_level(logging.INFO)
    caplog.set_level(logging.DEBUG, "locale_gateway")
    with raw_server(lambda head, connection: connection.sendall(head)) as echo:
        urls = [echo + SECRET_PATH, f"http://127.0.0.1:{free_port()}{SECRET_PATH}"]
        urls += [receivers(Response(SECRET_PATH, 500)).url, receivers().url]
        site = team(*({"url": url, "secret": SECRET} for url in urls))
        site.put(1, {"title": "Stuhl"})
        eventually(lambda: all(site.counted("failed", hook) for hook in range(3)) and site.counted("delivered", 3))
    said = caplog.text + site.client.get("/_gateway/metrics", headers=EDITOR).text
    said += cli("check").output + cli("explain", "/de/api/things/1").output + repr(site.client.gateway.runtime.config)
    assert [text for text in ("cannot connect", "RemoteProtocolError", KEY, SECRET_PATH) if text in said] == [
        "cannot connect",
        "RemoteProtocolError",
    ]


def test_an_attempt_that_is_ended_at_any_step_leaves_no_socket_open(team, receiver, stage):
    site = team({"url": receiver.url, "secret": SECRET})
    site.start()
    live = site.client.gateway.runtime.sites["default"]
    own = sender.WebhookSender(live, live.site.webhooks[0])
    delivery = Delivery("one", Event("published", "de", "things", ["1"]), 0, 0)

    async def end_after(steps):
        attempt = asyncio.create_task(own._attempt(delivery))
        for _ in range(steps):
            await asyncio.sleep(0)
        attempt.cancel()
        await asyncio.wait([attempt])

    assert stage.run(own._attempt(delivery)) is None
    with warnings.catch_warnings(record=True, action="always", category=ResourceWarning) as unclosed:
        for steps in range(25):
            stage.run(end_after(steps))
        gc.collect()
    assert [str(one.message) for one in unclosed] == []
