"""20,000 seeded requests at once: sites, languages, credentials, writes and faults."""

import asyncio
import logging
import random
from collections import Counter, defaultdict

import aiohttp
from starlette.responses import JSONResponse, Response

from tests.support.shop import things

IDS = range(1, 5)
CALLERS = [{}, {}, {}, {"x-api-key": "k1"}, {"x-api-key": "k2"}, {"authorization": "Bearer a"}, {"cookie": "s=c"}]
MARKS = {
    1: {},
    2: {"cache-control": "max-age=600"},
    3: {"cache-control": "no-cache"},
    4: {"cache-control": "max-age=0"},
}


def caller_of(headers):
    return next((headers[name] for name in ("x-api-key", "authorization", "cookie") if name in headers), "anonymous")


class Upstream:
    """Every answer says whose it is and how new. It sends no Vary."""

    def __init__(self):
        self.versions = defaultdict(int)
        self.random = random.Random(1)

    async def answer(self, request):
        site, caller = request.headers["x-site"], caller_of(request.headers)
        _, _, table, *rest = request.url.path.split("/")

        def thing(number):
            return {
                "id": number,
                "title": f"{site} {caller} en 0",
                "for": f"{site} {caller}",
                "v": self.versions[site, "things", number],
            }

        if request.method == "PATCH":
            self.versions[site, table, int(rest[0])] += 1
            answer = JSONResponse({"v": self.versions[site, table, int(rest[0])]})
        elif table == "texts":
            lang, ids = request.query_params["lang"], map(int, request.query_params["of"].split(","))
            answer = [{"of": n, "title": f"{site} {caller} {lang} {self.versions[site, 'texts', n]}"} for n in ids]
        elif table == "orders":
            answer = {"id": int(rest[0]), "things": [thing(int(rest[0]))]}
        else:
            answer = JSONResponse(thing(int(rest[0])), headers=MARKS[int(rest[0])]) if rest else [thing(n) for n in IDS]
        luck = self.random.random()
        if luck < 0.3:
            await asyncio.sleep(luck / 30)
        if luck > 0.99:
            return Response("{", media_type="application/json", headers={"content-encoding": "gzip"})
        return Response(status_code=503) if luck > 0.96 else answer


def test_no_answer_is_anothers_or_older_than_an_acknowledged_write(stage, caplog):
    caplog.set_level(logging.ERROR, "locale_gateway")
    resources = {**things(), "orders": {"item": "/api/orders/{id}", "shape": "plain", "embeds": {"things": "things"}}}
    sites = {
        name: {"base": f"https://{name}/", "upstream": {"headers": {"X-Site": name}}, "resources": resources}
        for name in "ab"
    }
    client = stage.front({"*": Upstream().answer}, sites=sites, cache={"ttl": 0.5, "staleWhileRevalidate": 0.2})
    acknowledged, seen = defaultdict(int), Counter()

    async def write(session, pick, site):
        table, number = pick.choice(["things", "texts"]), pick.choice(IDS)
        async with session.patch(f"/api/{table}/{number}", headers={"host": site}) as response:
            if response.status == 200 and "content-encoding" not in response.headers:
                acknowledged[site, table, number] = max(acknowledged[site, table, number], (await response.json())["v"])
                seen["write"] += 1

    async def read(session, pick, site):
        caller, (number, language) = pick.choice(CALLERS), pick.choice(list(enumerate(["en", "de", "fr"])))
        path = pick.choice(["/api/things", f"/api/things/{pick.choice(IDS)}", f"/api/orders/{pick.choice(IDS)}"])
        headers = {"host": site, "accept-encoding": "identity", **caller}
        if pick.random() < 0.5:
            headers["x-locale"] = str(number)
        elif number:
            path = f"/{language}{path}"
        floor = acknowledged.copy()
        async with session.get(path, headers=headers) as response:
            assert response.headers["content-language"] == language
            if response.status != 200:
                assert response.status in (502, 503)
                seen["failed"] += 1
                return
            body = await response.json()
        degraded = "x-locale-degraded" in response.headers
        seen.update(word for word in ("hit", "collapsed", "stale-if-error") if word in response.headers["cache-status"])
        seen["degraded"] += degraded
        records = body if isinstance(body, list) else body.get("things", [body])
        assert len(records) == (len(IDS) if path.endswith("things") else 1)
        for record in records:
            whose, version = record["title"].rsplit(" ", 1)
            assert record["for"] == f"{site} {caller_of(caller)}"
            assert whose == f"{record['for']} {'en' if degraded else language}"
            assert record["v"] >= floor[site, "things", record["id"]]
            assert degraded or language == "en" or int(version) >= floor[site, "texts", record["id"]]

    async def crowd():
        async def caller(seed):
            pick = random.Random(seed)
            for _ in range(500):
                await (write if pick.random() < 0.01 else read)(session, pick, pick.choice("ab"))

        async with aiohttp.ClientSession(client.url, auto_decompress=False) as session:
            await asyncio.gather(*map(caller, range(40)))

    stage.run(crowd())
    assert all(seen[kind] for kind in ("hit", "collapsed", "stale-if-error", "degraded", "failed", "write")), seen
