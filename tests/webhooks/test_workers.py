"""Events outlast bad receivers and a killed gateway. It runs as `serve` does, with two workers and its own pauses."""

import os
import signal
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from starlette.responses import Response

from tests.support.ports import free_port
from tests.support.programs import eventually, serving
from tests.support.receiver import KEY, SECRET_PATH, Attempt, Receiver, hang
from tests.support.shop import EDITOR


def come_back(receiver, port):
    """Serves a receiver on a port where nothing has listened so far."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            receiver.attempts.append(Attempt(self.headers["webhook-id"], body, dict(self.headers), self.path, True))
            self.send_response(204)
            self.end_headers()

    server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    return server


def told_ids(receiver):
    return sorted(one for *_, ids in receiver.taken() for one in ids)


def test_every_event_arrives_whatever_fails(team, receivers, stage, store_url):
    port = free_port()
    sound, failing, hanging, away = receivers(), receivers(Response(status_code=503)), receivers(hang), Receiver()
    away.url = f"http://127.0.0.1:{port}{SECRET_PATH}"
    everyone = (sound, failing, hanging, away)
    records = [{"id": number, "title": "Chair"} for number in range(6)]
    site = team(*(receiver.hook("published") for receiver in everyone), records=records, store=store_url)
    log = Path("log")

    def write(process, number):
        client = stage.client(process.url)
        client.put(f"/_gateway/translations/things/{number}/de", json={"title": "Stuhl"}, headers=EDITOR)
        assert client.get(f"/de/api/things/{number}").json()["title"] == "Stuhl"

    with log.open("w") as file:
        # A killed gateway leaves its temporary folder behind.
        options = {"stderr": file, "start_new_session": True, "env": {**os.environ, "TMPDIR": str(Path.cwd())}}
        with serving("sites.yaml", "--workers", 2, **options) as process:
            for number in range(5):
                write(process, number)
            hanging.wait()
            eventually(lambda: all(f"webhooks[{hook}] did not take" in log.read_text() for hook in (1, 3)), 30)
            write(process, 5)
            os.killpg(process.pid, signal.SIGKILL)
        assert hanging.taken() == failing.taken() == []
        failing.recover()
        hanging.recover()
        with come_back(away, port) as server, serving("sites.yaml", "--workers", 2, **options):
            eventually(lambda: not site.rows(), 90)
            server.shutdown()
    for receiver in everyone:
        assert told_ids(receiver) == list("012345")
        assert len({(x.id, x.body) for x in receiver.attempts if x.verified()}) == len(receiver.taken())
    assert [text for text in (KEY, SECRET_PATH, "Traceback") if text in log.read_text()] == []
