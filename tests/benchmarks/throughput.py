"""Requests a second on one core. Run: python -m tests.benchmarks.throughput [--rounds N] [--seconds N] [NAME...]

Each contender runs on the first core. wrk and the upstream, an nginx with static files, share the second.
The contenders take turns in each round. Answers are compared with the expected list before and after each turn, and
under load a turn fails on any error, on a status other than 200, and if the bytes do not add up.
"""

import argparse
import asyncio
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from gateway.store.edits import Address, Edit
from gateway.store.service import Store
from tests.benchmarks.contenders import BASE, COUNT, FIRST, GERMAN, RECORDS, TRANSLATED, german, listing, record
from tests.support.programs import GATEWAY, ROOT, free_port, nginx, running
from tests.support.stage import client_for

SERVER_CORE, LOAD_CORE = (["taskset", "-c", str(core)] for core in sorted(os.sched_getaffinity(0))[:2])
ROWS = {"type": "rows", "url": "/api/texts?of={ids}&lang={code}", "parent": "of", "shape": "plain"}
PAGES = 1000
RATIOS = [
    ("hit", "bare ASGI"),
    ("hit", "nginx cache"),
    *((f"miss {source}", "plain proxy") for source in ("files", "store", "store cold", "inline", "rows")),
    ("pass-through", "plain proxy"),
    ("miss store 1M", "miss store"),
]


def fill_store(path, count):
    """`count` translations, starting with those of the list."""
    store = Store(f"sqlite:///{path}")
    for start in range(FIRST, FIRST + count // 2, 50_000):
        numbers = range(start, min(start + 50_000, FIRST + count // 2))
        edits = [
            Edit(Address("things", "de", str(n), key), text, record(n)[key])
            for n in numbers
            for key, text in german(n).items()
        ]
        asyncio.run(store.write(lambda change, edits=edits: change.apply("default", edits, "benchmark")))
    store.close()
    return f"sqlite:///{path}"


class Arena:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.processes, self.scripts = folder, stack, {}, {}
        inline = [
            {**record, **{f"{key}_de": text for key, text in GERMAN[record["uid"]].items()}} for record in RECORDS
        ]
        rows = json.dumps([{"of": n, **texts} for n, texts in GERMAN.items()]).encode()
        for name, body in {
            "api/things": BASE,
            "api/inline": listing(inline),
            "api/texts": rows,
            "de/api/things": TRANSLATED,
        }.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(body)
        (folder / "de.json").write_text(json.dumps(GERMAN))
        self.upstream = stack.enter_context(nginx(f"server {{ listen ADDRESS; root {folder}; etag off; }}", LOAD_CORE))

    def process(self, name, command, **options):
        port = free_port()
        self.processes[name] = self.stack.enter_context(
            running([*SERVER_CORE, *command, "--port", port], port, **options)
        )
        return f"http://127.0.0.1:{port}"

    def uvicorn(self, name, *arguments):
        command = [
            sys.executable,
            "-m",
            "uvicorn",
            *arguments,
            "--no-access-log",
            "--no-proxy-headers",
            "--log-level",
            "error",
            "--lifespan",
            "off",
        ]
        return self.process(name, command, cwd=ROOT, env={**os.environ, "UPSTREAM": self.upstream}) + "/de/api/things"

    def gateway(self, name, source, path="/api/things", **top):
        resources = {"things": {"list": path, "fields": ["title", "teaser"], "translations": source}} if source else {}
        config = {
            "upstream": self.upstream,
            "languages": ["en", {"locale": "de", "fallbackType": "fallback"}],
            "resources": resources,
        }
        (file := self.folder / f"{name}.yaml").write_text(json.dumps({**config, **top}))
        return self.process(name, [*GATEWAY, "serve", "-c", file], stderr=subprocess.DEVNULL) + f"/de{path}"

    @cached_property
    def large_store(self):
        return fill_store(self.folder / "large.db", 1_000_000)

    def scattered(self, name):
        """Each request asks for another of many lists, so that the store's recent reads are of no help."""
        (self.folder / "api/pages").mkdir()
        for page in range(PAGES):
            first = FIRST + page * 5 * COUNT
            (self.folder / f"api/pages/{page}").write_bytes(listing([record(n) for n in range(first, first + COUNT)]))
        path = f'"/de/api/pages/" .. (page % {PAGES})'
        (self.folder / "pages.lua").write_text(
            f'page = 0; request = function() page = page + 1; return wrk.format("GET", {path}) end'
        )
        self.scripts[name] = ["-s", self.folder / "pages.lua"]
        return self.gateway(name, "store", "/api/pages/{id}", cache=False, store=self.large_store).replace("{id}", "0")

    def nginx_cache(self):
        location = f"proxy_pass {self.upstream}; proxy_cache one; proxy_cache_valid 60m;"
        config = f"proxy_cache_path cache keys_zone=one:1m; server {{ listen ADDRESS; location / {{ {location} }} }}"
        return self.stack.enter_context(nginx(config, SERVER_CORE)) + "/de/api/things"

    def contenders(self):
        files = {"type": "files", "path": "{code}.json"}
        return {
            "bare ASGI": lambda name: self.uvicorn(name, "tests.benchmarks.contenders:bare"),
            "nginx cache": lambda name: self.nginx_cache(),
            "hit": lambda name: self.gateway(name, files),
            "plain proxy": lambda name: self.uvicorn(name, "tests.benchmarks.contenders:plain_proxy", "--factory"),
            "miss files": lambda name: self.gateway(name, files, cache=False),
            "miss store": lambda name: self.gateway(
                name, "store", cache=False, store=fill_store(self.folder / "small.db", 10_000)
            ),
            "miss store 1M": lambda name: self.gateway(name, "store", cache=False, store=self.large_store),
            "miss store cold": self.scattered,
            "miss inline": lambda name: self.gateway(
                name, {"type": "inline", "hide": True}, "/api/inline", cache=False
            ),
            "miss rows": lambda name: self.gateway(name, ROWS, cache=False),
            "pass-through": lambda name: self.gateway(name, None),
        }


def turn(url, expected, seconds, script=()):
    def verify():
        with client_for(url) as client:
            assert client.get(url, headers={"Accept-Encoding": "identity"}).json() == json.loads(expected), url

    verify()
    report = subprocess.run(
        [*LOAD_CORE, "wrk", "-t1", "-c32", "--timeout", "10s", f"-d{seconds}s", *script, url],
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    verify()
    assert "Non-2xx" not in report and "Socket errors" not in report, report
    count, amount, unit = re.search(r"(\d+) requests in .*, ([\d.]+)(\w)B read", report).groups()
    assert 0.98 < float(amount) * 1024 ** " KMG".index(unit) / int(count) / len(expected) < 1.06, report
    return float(re.search(r"Requests/sec: +([\d.]+)", report)[1])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3)
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        Path(folder).chmod(0o755)
        arena = Arena(Path(folder), stack)
        urls = {
            name: start(name)
            for name, start in arena.contenders().items()
            if name in options.names or not options.names
        }
        rates = {name: [] for name in urls}
        for _ in range(options.rounds):
            for name, url in urls.items():
                rates[name].append(
                    turn(
                        url,
                        BASE if name == "pass-through" else TRANSLATED,
                        options.seconds,
                        arena.scripts.get(name, ()),
                    )
                )
        print(f"{COUNT} records, {len(TRANSLATED)} bytes, 32 connections; median (range) of {options.rounds} rounds")
        for name, found in rates.items():
            status = Path(f"/proc/{arena.processes[name].pid}/status").read_text() if name in arena.processes else ""
            memory = "".join(f"{int(size) // 1024} MB" for size in re.findall(r"VmHWM:\s+(\d+)", status))
            print(f"{name:14} {statistics.median(found):7.0f} req/s ({min(found):.0f} to {max(found):.0f})  {memory}")
        for ours, theirs in RATIOS:
            if ours in rates and theirs in rates:
                print(
                    f"{ours} / {theirs}: {statistics.median(a / b for a, b in zip(rates[ours], rates[theirs], strict=True)):.2f}"
                )


if __name__ == "__main__":
    main()
