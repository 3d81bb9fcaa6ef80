"""What the admin page's views cost. Run: python -m tests.benchmarks.admin [--postgres] [RECORDS...]

A real `serve` stands before an upstream with pages of 100. Each record has a title and three paragraphs of HTML, about
400 characters. Half are translated into the first of two languages; one in a hundred is stale, and one has a draft.
Each request is made 9 times. It prints the median of the wall time, and the CPU time of gateway and database for one.
"""

import argparse
import asyncio
import json
import os
import random
import statistics
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from itertools import count
from pathlib import Path

import httpx
from starlette.responses import JSONResponse

from gateway.server.loading import load
from gateway.store.service import Store
from gateway.texts.edits import DRAFT, Address, Edit
from tests.support.programs import Postgres, serving
from tests.support.stage import Api, Servers
from tests.support.stores import put_texts

ROUNDS = 9
TOKEN = "a-token-for-the-benchmark"
WORDS = ["".join(random.Random(n).choices("aeioubdgklmnprst", k=3 + n % 7)) for n in range(5000)]
WEIGHTS = [1 / (rank + 1) for rank in range(len(WORDS))]
POOL = random.Random(0).choices(WORDS, WEIGHTS, k=1_000_003)


def record(n):
    words = (POOL[(n * 53 + at) % len(POOL)] for at in count())
    one, two, three = (" ".join(next(words) for _ in range(16)) for _ in range(3))
    body = f'<p>{one} {n}.</p><p><a href="/{n}">See</a> {two}.</p><p>{three} <b>now</b>.</p>'
    return {"id": n, "title": f"Thing {n} {next(words)} {next(words)}", "body": body}


def fill_store(config, size):
    fields = config.sites[0].resources["things"].fields

    def edits(n):
        texts = {key: text for key, text in fields.with_segments(fields.values(record(n))).items() if key != "body"}
        for key, text in texts.items():
            original = f"Old {text}" if key == "title" and n % 100 == 0 else text
            yield Edit(Address("things", "de", str(n), key), f"Auf Deutsch: {text}", original)
        if n == size - size % 2:
            yield Edit(Address("things", "de", str(n), "title", DRAFT), "Entwurf", texts["title"])

    with closing(Store(config.store)) as store:
        for start in range(2, size + 1, 20_000):
            some = [edit for n in range(start, min(start + 20_000, size + 1), 2) for edit in edits(n)]
            asyncio.run(put_texts(store, some, "default"))


def cpu_seconds(*pids):
    """Of these processes and their children."""
    ticks = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            numbers = path.read_text().rpartition(")")[2].split()
            if int(path.parent.name) in pids or int(numbers[1]) in pids:
                ticks += sum(map(int, numbers[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def requests(client, size):
    def get(route, **query):
        return lambda: client.get(route, params={"resource": "things", "locale": "de", **query}).raise_for_status()

    row, typed = get("record", id=1)().json()["rows"][0], count()

    def save_and_list():
        entry = {name: row[name] for name in ("key", "form", "original", "stamp")}
        where = {"resource": "things", "locale": "de", "id": 1}
        answer = client.post("record", params=where, json={**entry, "action": "draft", "text": f"Ding {next(typed)}"})
        row.update(answer.raise_for_status().json()["row"])
        get("records", show="open")()

    return {
        "coverage": get("progress"),
        "first page of missing": get("records", show="missing"),
        "last page of stale": get("records", show="stale", after=size - 3000),
        "the one draft": get("records", show="draft"),
        "search, common word": get("records", search=WORDS[0]),
        "search, one hit": get("records", search=f"thing {size - 1} "),
        "search, no hit": get("records", search="nowhere to be found"),
        "common word among drafts": get("records", search=WORDS[0], show="draft"),
        "common word among stale": get("records", search=WORDS[0], show="stale"),
        "one record": get("record", id=size),
        "suggestions": get("suggestions", id=1, key=get("record", id=1)().json()["rows"][1]["key"]),
        "save, then the list": save_and_list,
    }


def measure(size, postgres, folder, servers):
    store = postgres.new_database() if postgres else f"sqlite:///{folder}/{size}.db"
    database = [postgres._process.pid] if postgres else []
    calls = []

    def pages(request):
        calls.append(first := (int(request.query_params.get("_page", 1)) - 1) * 100 + 1)
        found = [record(n) for n in range(first, min(first + 100, size + 1))]
        return JSONResponse(found, headers={"x-total-count": str(size)})

    things = {
        "list": "/api/things",
        "item": "/api/things/{id}",
        "shape": "json-server",
        "fields": ["title", {"body": "html"}],
    }
    settings = {"upstream": servers.lend(Api({"*": pages})).url, "languages": ["en", "de", "fr"], "store": store}
    settings |= {"resources": {"things": things}, "users": [{"name": "ana", "token": TOKEN, "edit": "all"}]}
    (path := folder / f"{size}.yaml").write_text(json.dumps(settings))
    fill_store(load(path), size)
    with (
        serving(path) as gateway,
        httpx.Client(
            base_url=f"{gateway.url}/_gateway/",
            headers={"Authorization": f"Bearer {TOKEN}"},
            timeout=60,
            trust_env=False,
        ) as client,
    ):
        began, used = time.monotonic(), cpu_seconds(gateway.pid, *database)
        while (state := client.get("progress").json()["things"])["reading"] or state["uncounted"]:
            assert time.monotonic() - began < 1800 and not state["failure"], state
            time.sleep(1)
        assert state["languages"]["de"]["records"]["stale"] == size // 100, state
        wall, cpu = time.monotonic() - began, cpu_seconds(gateway.pid, *database) - used
        print(
            f"\n{size:,} records: read and counted once in {wall:.0f} s ({cpu:.0f} s CPU), {len(calls)} upstream calls"
        )
        calls.clear()
        for name, request in requests(client, size).items():
            times, used = [], cpu_seconds(gateway.pid, *database)
            for _ in range(ROUNDS):
                began = time.perf_counter()
                request()
                times.append(time.perf_counter() - began)
            cpu = (cpu_seconds(gateway.pid, *database) - used) / ROUNDS
            print(f"{name:26} {statistics.median(times) * 1000:5.0f} ms  {cpu * 1000:5.0f} ms CPU", flush=True)
        print(f"upstream calls meanwhile: {len(calls)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("sizes", nargs="*", type=int, default=[20_000, 200_000])
    parser.add_argument("--postgres", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder, servers = Path(stack.enter_context(tempfile.TemporaryDirectory())), Servers()
        stack.callback(servers.stop)
        if postgres := Postgres() if options.postgres else None:
            stack.callback(postgres.remove)
        for size in options.sizes:
            measure(size, postgres, folder, servers)
