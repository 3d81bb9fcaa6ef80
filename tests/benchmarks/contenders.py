"""The data, and the two ASGI apps that the gateway is compared with."""

import json
import os

import httpx
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route

COUNT = 100


def record(n):
    return {
        "@id": f"/api/things/{n}",
        "@type": "Thing",
        "uid": n,
        "title": f"The thing with the number {n}",
        "teaser": f"A few words about thing {n}, as a list would show them.",
        "price": n % 100 + 0.25,
        "stock": n % 100 * 3,
        "published": "2026-03-04T10:00:00+00:00",
        "tags": ["new", "sale"],
    }


def german(n):
    return {"title": f"Das Ding mit der Nummer {n}", "teaser": f"Ein paar Wörter über Ding {n}, wie in einer Liste."}


FIRST = 100_000
RECORDS = [record(n) for n in range(FIRST, FIRST + COUNT)]
GERMAN = {n: german(n) for n in range(FIRST, FIRST + COUNT)}


def listing(records):
    return json.dumps(
        {"hydra:totalItems": COUNT, "hydra:member": records}, separators=(",", ":"), ensure_ascii=False
    ).encode()


BASE = listing(RECORDS)
TRANSLATED = listing([{**record, **GERMAN[record["uid"]]} for record in RECORDS])
_START = {
    "type": "http.response.start",
    "status": 200,
    "headers": [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(TRANSLATED))],
}
_BODY = {"type": "http.response.body", "body": TRANSLATED}


async def bare(scope, receive, send):
    await send(_START)
    await send(_BODY)


def plain_proxy():
    """What one would write first."""
    client = httpx.AsyncClient(base_url=os.environ["UPSTREAM"], trust_env=False)

    async def things(request):
        body = (await client.get("/api/things")).json()
        for record in body["hydra:member"]:
            record.update(GERMAN.get(record["uid"], {}))
        return JSONResponse(body)

    return Starlette(routes=[Route("/de/api/things", things)])
