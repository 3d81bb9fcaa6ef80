"""Memory, tasks and sockets under mixed load. Run: python -m tests.benchmarks.soak [MINUTES]

One worker with Redis and SQLite gets hits, misses, scans, writes, upstream faults and clients that leave.
It translates what is written by machine, and renews its catalog every 20 seconds.
Each minute the load pauses, and the idle process is measured.
"""

import asyncio
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import aiohttp
from starlette.responses import Response, StreamingResponse

from tests.machine.engines import ENGINES, KEY
from tests.support.programs import Redis, serving
from tests.support.shapes import KINDS, ShapedShop
from tests.support.shop import EDITOR, ROWS, USERS, things
from tests.support.stage import LANGUAGES, Servers, Stage


def upstream():
    texts = [{"of": n, "lang": code, "title": f"{code} {n}"} for n in range(1, 101, 2) for code in ("de", "fr")]
    shop = ShapedShop(KINDS["hydra"], [{"id": n, "title": f"Thing {n}"} for n in range(1, 101)], texts, 50)

    async def events():
        for _ in range(100):
            yield b"data: x\n\n"
            await asyncio.sleep(0.1)

    async def silent(request):
        await asyncio.sleep(2)
        return {}

    shop.routes["/api/events"] = lambda request: StreamingResponse(events(), media_type="text/event-stream")
    shop.routes |= {"/api/things/500": Response(status_code=500), "/api/things/504": silent}
    return shop


def request(pick):
    prefix, number = pick.choice(["", "/de", "/fr"]), pick.randint(1, 100)
    choices = {
        ("GET", f"{prefix}/api/things/{number}"): 500,
        ("GET", f"{prefix}/api/things/{number}?unique={pick.random()}"): 300,
        ("GET", f"{prefix}/api/things?order[title]=asc&page={number % 3 + 1}"): 100,
        ("GET", f"/api/texts?of={number}"): 50,
        ("GET", f"{prefix}/api/things/500"): 20,
        ("GET", f"{prefix}/api/things/504"): 2,
        ("GET", "/api/events"): 20,
        ("PATCH", f"/api/things/{number}"): 4,
        ("PUT", f"/_gateway/translations/things/{number}/de"): 4,
    }
    return pick.choices(list(choices), list(choices.values()))[0]


async def minute(url, seed, statuses):
    async def caller(pick):
        while time.monotonic() < end:
            method, path = request(pick)
            options = {} if method == "GET" else {"json": {"title": f"Thing {pick.random()}"}, "headers": EDITOR}
            with suppress(TimeoutError):
                async with (
                    asyncio.timeout(0.005 if pick.random() < 0.02 else 30),
                    session.request(method, path, **options) as response,
                ):
                    statuses[response.status] += 1
                    await (response.content.readany() if path == "/api/events" else response.read())

    end = time.monotonic() + 60
    async with aiohttp.ClientSession(url) as session:
        await asyncio.gather(*(caller(random.Random(f"{seed} {n}")) for n in range(16)))
    await asyncio.sleep(4)


def main(stage, folder):
    redis, statuses = Redis(folder), Counter()
    config = {"upstream": {"url": stage.serve(upstream()), "timeout": 1}, "languages": LANGUAGES, "users": USERS}
    config |= {
        "resources": things(shape="hydra", translations=["store", ROWS]),
        "cache": {"redis": redis.url, "maxBytes": 16 << 20},
    }
    engine = ENGINES["deepl"]()
    config["machine"] = {"engine": "deepl", "url": stage.serve(engine), "key": KEY, "auto": True, "publish": True}
    config["machine"]["dailyCharacters"] = 10**9
    config["limits"] = {"catalogAge": 20}
    Path(folder, "sites.yaml").write_text(json.dumps(config))
    try:
        with serving(Path(folder, "sites.yaml"), stderr=subprocess.DEVNULL) as process:
            for number in range(1, int(sys.argv[1] if sys.argv[1:] else 10) + 1):
                stage.run(minute(process.url, number, statuses))
                memory = int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) // 1024
                sockets = sum("socket" in str(fd.readlink()) for fd in Path(f"/proc/{process.pid}/fd").iterdir())
                with stage.client(process.url) as client:
                    tasks = re.search(
                        r"\nlocale_gateway_tasks (\d+)", client.get("/_gateway/metrics", headers=EDITOR).text
                    )[1]
                print(
                    f"minute {number:2}: {memory} MB, {tasks} tasks, {sockets} sockets; so far {dict(statuses)}, "
                    f"and {len(engine.texts)} texts by machine",
                    flush=True,
                )
    finally:
        redis.kill()


if __name__ == "__main__":
    servers = Servers()
    with tempfile.TemporaryDirectory() as folder:
        main(Stage(servers), folder)
    servers.stop()
