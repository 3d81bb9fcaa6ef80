"""WordPress, Strapi and Apostrophe. Each test runs on a stand-in, and with REAL_SERVERS=1 on the real server too."""

import os
import ssl
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from starlette.requests import Request
from starlette.responses import Response

from tests.support.ports import free_port
from tests.support.programs import ROOT, program

NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
KINDS = ["stand-in", "real"] if os.environ.get("REAL_SERVERS") else ["stand-in"]


@contextmanager
def real_server(name):
    """Gives its URL, and the lines that it printed while it started."""
    port, lines = free_port(), []
    command = [program("bash"), ROOT / "tests/servers/run", name, str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            for line in iter(process.stdout.readline, "ready\n"):
                assert line, f"{name} did not start; try: tests/servers/run {name} {port}"
                lines.append(line.strip())
            yield f"http://127.0.0.1:{port}", lines
        finally:
            process.terminate()


def server_fixture(name):
    """A fixture for a module: the real server's URL and lines, or None where the test is to use its stand-in."""

    @pytest.fixture(scope="module", params=KINDS)
    def server(request):
        if request.param == "real":
            with real_server(name) as started:
                yield started
        else:
            yield None

    return server


def relay_to(url):
    """An ASGI app that is the server at `url`, so that the middleware can be put around a real server too."""

    async def app(scope, receive, send):
        request = Request(scope, receive)
        target = url + scope["raw_path"].decode() + "?" + scope["query_string"].decode()
        headers = [pair for pair in request.headers.raw if pair[0] not in (b"host", b"accept-encoding")]
        async with httpx.AsyncClient(verify=NO_TLS, trust_env=False, timeout=30) as client:
            answer = await client.request(request.method, target, headers=headers, content=await request.body())
        kept = {
            k: v
            for k, v in answer.headers.items()
            if k not in ("content-length", "content-encoding", "transfer-encoding")
        }
        await Response(answer.content, answer.status_code, kept)(scope, receive, send)

    return app
