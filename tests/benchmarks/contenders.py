"""Starts the gateway and its rivals for the throughput benchmark."""

import csv
import itertools
import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from tests.benchmarks import graphql_workload, workload
from tests.support.ports import free_port
from tests.support.programs import GATEWAY, ROOT, Postgres, nginx_process, program, running
from tests.support.stage import client_for

SERVER_CORE, LOAD_CORE = (["taskset", "-c", str(core)] for core in sorted(os.sched_getaffinity(0))[:2])
PAGES = 400
MANY_PAGES = 1_000_000 // (workload.PER_PAGE * workload.TEXTS_IN_AN_ARTICLE) + 1
# `n` is new in each request, so that no cache can answer it.
EVER_NEW = "/api/articles?page={page}&n={n}"
TOKEN = "the-token-of-the-benchmarks-editor"
BROWSER = {
    "User-Agent": "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
    "Accept": "*/*",
    "Accept-Encoding": "gzip, deflate, br, zstd",
    "Accept-Language": "de-DE,de;q=0.9,en;q=0.8",
    "Referer": "https://harbour.example/news/",
    "Sec-Ch-Ua": '"Chromium";v="140", "Not=A?Brand";v="24"',
    "Sec-Ch-Ua-Mobile": "?0",
    "Sec-Ch-Ua-Platform": '"Linux"',
    "Sec-Fetch-Dest": "empty",
    "Sec-Fetch-Mode": "cors",
    "Sec-Fetch-Site": "same-origin",
    "Priority": "u=1, i",
}
COOKIES = {"Cookie": "_ga=GA1.1.{n}.1760000000; _ga_K7X2=GS2.1.s{n}$o3$g1; _fbp=fb.1.1760000000.{n}"}


@dataclass
class Entrant:
    """In the target, the headers and the body, `{page}` goes through the pages and `{n}` counts."""

    url: str
    pid: int
    target: str
    expected: Callable
    """The answer for a page's number."""
    pages: int = PAGES
    headers: dict = field(default_factory=dict)
    write: Callable | None = None
    """Is called each second under load."""
    body: str = ""
    """With one, the request is a POST."""


class Arena:
    """`checkout` holds the gateway's code."""

    def __init__(self, folder, stack, checkout=ROOT):
        self.folder = folder
        self.stack = stack
        self.checkout = checkout
        self._upstreams = {}
        self._files = itertools.count()

    def upstream(self, pages=PAGES):
        """It has the German pages too, for nginx's cache."""
        if pages not in self._upstreams:
            root = self.folder / f"pages-{pages}"
            for code, count in () if root.exists() else (("en", pages), ("de", 1)):
                (root / code).mkdir(parents=True)
                for number in range(1, count + 1):
                    (root / code / str(number)).write_bytes(workload.page(number, pages, code))
            (root / "en/item").write_text(json.dumps(workload.article(0)))
            item = f"location /api/articles/{workload.article(0)['id']} {{ try_files /en/item =404; }}"
            english = f"location = /api/articles {{ try_files /en/$arg_page /en/1; }} {item}"
            german = "location /de/api { gzip on; gzip_vary on; gzip_types application/json; try_files /de/1 =404; }"
            block = f"server {{ listen ADDRESS; root {root}; etag off; {english} {german} }}"
            self._upstreams[pages] = self.stack.enter_context(nginx_process(block, LOAD_CORE)).url
        return self._upstreams[pages]

    def started(self, command, **options):
        port = free_port()
        process = self.stack.enter_context(
            running([*SERVER_CORE, *command, "--port", port], port, cwd=self.checkout, **options)
        )
        return f"http://127.0.0.1:{port}", process.pid

    def sites_yaml(self, **keys):
        (file := self.folder / f"sites-{next(self._files)}.yaml").write_text(json.dumps(workload.SITE | keys))
        return file

    def filled(self, store, pages):
        """By `import`, as a user would fill it."""
        config = self.sites_yaml(upstream=self.upstream(pages), store=store)
        for name in workload.RESOURCES:
            with (path := self.folder / "de.csv").open("w", newline="") as file:
                csv.writer(file).writerows(workload.table(name, pages))
            subprocess.run(
                [*GATEWAY, "import", path, "-c", config], check=True, stdout=subprocess.DEVNULL, cwd=self.checkout
            )
        return store

    def sqlite(self, pages):
        file = self.folder / f"store-{pages}.db"
        return f"sqlite:///{file}" if file.exists() else self.filled(f"sqlite:///{file}", pages)

    @cached_property
    def postgres(self):
        server = Postgres(LOAD_CORE)
        self.stack.callback(server.remove)
        return self.filled(server.new_database(), PAGES)

    def gateway(self, pages=PAGES, store=None, **keys):
        users = [{"name": "editor", "token": TOKEN, "edit": "all"}]
        keys.setdefault("upstream", self.upstream(pages))
        config = self.sites_yaml(store=store or self.sqlite(pages), users=users, **keys)
        started = self.started([*GATEWAY, "serve", "-c", config], stderr=subprocess.DEVNULL)
        return Entrant(*started, f"/de{EVER_NEW}", partial(workload.page, pages=pages, code="de"), pages)

    def nginx(self, http, location):
        upstream = f"upstream api {{ server {self.upstream().removeprefix('http://')}; keepalive 64; }}"
        proxy = f'proxy_pass http://api; proxy_http_version 1.1; proxy_set_header Connection ""; {location}'
        block = f"{http} {upstream} server {{ listen ADDRESS; location / {{ {proxy} }} }}"
        process = self.stack.enter_context(nginx_process(block, SERVER_CORE))
        return Entrant(process.url, process.pid, EVER_NEW, partial(workload.page, pages=PAGES))


def node(arena):
    by_id = {key: texts for records in workload.german(PAGES).values() for key, texts in records.items()}
    (file := arena.folder / "by-id.json").write_text(json.dumps(by_id))
    started = arena.started([program("node"), Path(__file__).with_name("overlay.mjs"), arena.upstream(), file])
    return Entrant(*started, f"/de{EVER_NEW}", partial(workload.page, pages=PAGES, code="de"))


def by_graphql(arena):
    """nginx reads no body, so the URL names the page too."""
    (root := arena.folder / "graphql").mkdir(exist_ok=True)
    for number in range(1, PAGES + 1):
        (root / str(number)).write_bytes(graphql_workload.upstream_answer(number, PAGES))
    endpoint = "location = /graphql { error_page 405 =200 /$arg_page; return 405; }"
    block = f"server {{ listen ADDRESS; root {root}; etag off; {endpoint} }}"
    upstream = arena.stack.enter_context(nginx_process(block, LOAD_CORE)).url
    return replace(
        arena.gateway(upstream=upstream, **graphql_workload.SITE),
        target="/de/graphql?page={page}&n={n}",
        expected=partial(graphql_workload.german_answer, pages=PAGES),
        headers={"Content-Type": "application/json"},
        body=graphql_workload.BODY,
    )


def with_writes(arena):
    """An editor saves an article's French title again and again."""
    entrant, numbers = arena.gateway(languages=[*workload.SITE["languages"], "fr"]), itertools.count()
    client = arena.stack.enter_context(client_for(entrant.url))
    path = f"/_gateway/translations/articles/{workload.article(0)['id']}/fr"

    def write():
        texts = {"title": f"Titre {next(numbers)}"}
        client.put(path, json=texts, headers={"Authorization": f"Bearer {TOKEN}"}).raise_for_status()

    return replace(entrant, write=write)


def cached(entrant, more_headers=None):
    """One page, as browsers ask for it."""
    expected = partial(workload.page, pages=PAGES, code="de")
    headers = BROWSER | (more_headers or {})
    return replace(entrant, target="/de/api/articles?page=1", expected=expected, pages=1, headers=headers)


def app(arena, factory, target):
    options = ["--factory", "--no-access-log", "--no-proxy-headers", "--log-level", "error"]
    environment = {**os.environ, "SITES": str(arena.sites_yaml(store=arena.sqlite(PAGES)))}
    command = [sys.executable, "-m", "uvicorn", f"tests.benchmarks.wrapped:{factory}", *options]
    started = arena.started(command, env=environment)
    return Entrant(*started, target, lambda number: json.dumps({"number": number, "left": 3}))


CONTENDERS = {
    "node": node,
    "miss": lambda arena: arena.gateway(),
    "signed in": lambda arena: replace(arena.gateway(), headers={"Authorization": "Bearer reader-{n}"}),
    "miss by GraphQL": by_graphql,
    "miss with writes": with_writes,
    "miss on PostgreSQL": lambda arena: arena.gateway(store=arena.postgres),
    "miss with 1M texts": lambda arena: arena.gateway(MANY_PAGES),
    "nginx proxy": lambda arena: arena.nginx("", "proxy_buffers 16 8k;"),
    "passing through": lambda arena: replace(
        arena.gateway(resources={}), target=EVER_NEW, expected=partial(workload.page, pages=PAGES)
    ),
    "nginx cache": lambda arena: cached(
        arena.nginx("proxy_cache_path cache keys_zone=one:1m;", "proxy_cache one; proxy_cache_valid 60m;")
    ),
    "hit": lambda arena: cached(arena.gateway()),
    "hit with cookies": lambda arena: cached(arena.gateway(), COOKIES),
    "app alone": lambda arena: app(arena, "alone", "/api/stock/{page}"),
    "middleware in the API": lambda arena: app(arena, "wrapped", "/api/stock/{page}"),
    "middleware outside it": lambda arena: app(arena, "wrapped", "/shop/stock/{page}"),
}
