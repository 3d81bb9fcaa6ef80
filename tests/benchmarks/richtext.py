"""What a format costs. Run: python -m tests.benchmarks.richtext

A list of 25 translated articles is served with `body` as plain text and as HTML, by `serve` with `cache: false`. The
measure is the worker's CPU time for each request, so that other load disturbs it less. Every answer is verified.
"""

import asyncio
import json
import os
import statistics
import subprocess
import tempfile
import time
import tracemalloc
from contextlib import ExitStack
from pathlib import Path

from gateway.richtext import html
from gateway.server.loading import load
from gateway.store.service import Store
from gateway.store.writing import Writer
from gateway.texts.edits import Address, Edit
from tests.support.programs import nginx, serving
from tests.support.stage import client_for
from tests.support.stores import put_texts

ROUNDS, REQUESTS = 7, 200


def article(number, size, word="the"):
    paragraph = '<p class="wp-block">On day {0}.{1} {2} boats came in <strong>early</strong>, and {2} nets were full of herring. Nobody had seen such a catch for years, says <a href="/notes/{1}">{2} harbour log</a>, and by noon {2} quay was empty again. A cannery in {2} next town bought it all.</p>\n'
    return "".join(paragraph.format(number, n, word) for n in range(size // 300))


def cpu_seconds(process):
    return sum(map(int, Path(f"/proc/{process.pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def start(stack, folder, upstream, text_format, records):
    resource = {"list": "/api/posts", "shape": "plain", "fields": ["title", {"body": text_format}]}
    url = f"sqlite:///{folder}/{text_format}.db"
    config = {
        "upstream": upstream,
        "cache": False,
        "store": url,
        "languages": ["en", "de"],
        "resources": {"posts": resource},
    }
    posts = load(config).sites[0].resources["posts"]
    store = Store(url)
    edits = [
        Edit(Address("posts", "de", str(record["id"]), key), record[key].replace("the", "der"), record[key])
        for record in records
        for key in ("title", "body")
    ]
    asyncio.run(put_texts(store, edits))
    asyncio.run(
        store.write(
            lambda change: Writer(change, "default", "ana", "api").split_wholes(posts, edits, lambda code: False)
        )
    )
    assert len(asyncio.run(store.of_record("default", "posts", "0"))) == (21 if text_format == "html" else 2)
    store.close()
    (folder / f"{text_format}.yaml").write_text(json.dumps(config))
    process = stack.enter_context(serving(folder / f"{text_format}.yaml", stderr=subprocess.DEVNULL))
    return process, stack.enter_context(client_for(process.url, headers={"Accept-Encoding": "identity"}))


def misses():
    records = [{"id": n, "title": f"On the day {n}", "body": article(n, 6000)} for n in range(25)]
    expected = json.loads(json.dumps(records).replace("the", "der"))
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        (folder := Path(name)).chmod(0o755)
        (folder / "api").mkdir()
        (folder / "api/posts").write_text(json.dumps(records))
        upstream = stack.enter_context(nginx(f"server {{ listen ADDRESS; root {folder}; etag off; }}"))
        servers = {kind: start(stack, folder, upstream, kind, records) for kind in ("text", "html")}
        costs = {kind: [] for kind in servers}
        for _ in range(ROUNDS):
            for kind, (process, client) in servers.items():
                body = client.get("/de/api/posts").content
                assert json.loads(body) == expected
                before = cpu_seconds(process)
                assert all(client.get("/de/api/posts").content == body for _ in range(REQUESTS))
                costs[kind].append((cpu_seconds(process) - before) / REQUESTS)
    for kind, found in costs.items():
        print(f"a miss, {kind}: {statistics.median(found) * 1000:.2f} ms")
    print(f"html / text: {statistics.median(a / b for a, b in zip(costs['html'], costs['text'], strict=True)):.2f}")


def growth():
    for size in (6_000, 60_000, 600_000):
        original = article(0, size)

        def translate(text=original):
            document = html.FORMAT.parse(text)
            return document.assemble([segment.text.replace("the", "der") for segment in document.segments])

        times = []
        for _ in range(5):
            began = time.process_time()
            assert translate() == original.replace("the", "der")
            times.append(time.process_time() - began)
        tracemalloc.start()
        translate()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"parse and assemble {size // 1000} KB: {min(times) * 1000:.1f} ms, {peak / 1e6:.2f} MB")


if __name__ == "__main__":
    misses()
    growth()
