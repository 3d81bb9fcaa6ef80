"""What the index costs. Run: python -m tests.benchmarks.index [--postgres] [--wordpress] [RECORDS...]

A real `serve` with `cache: false` stands before a stand-in for WordPress, whose own time is a millisecond or two. Each record
has a title and 900 characters of HTML. Half are translated into German, which is `strict` under /de-ch. With --wordpress the
upstream is the real one, and each request is also sent to it in English. Times are medians of 9 requests.
"""

import argparse
import asyncio
import json
import os
import statistics
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

from starlette.responses import JSONResponse

from gateway.server.loading import load
from gateway.store.service import Store
from gateway.texts.edits import Address, Edit
from tests.benchmarks.admin import POOL, WORDS
from tests.support.content_servers import real_server
from tests.support.programs import GATEWAY, Postgres, serving
from tests.support.stage import Api, Servers, client_for
from tests.support.stores import put_texts

ROUNDS = 9
POSTS = "/wp-json/wp/v2/posts"
LANGUAGES = ["en", {"locale": "de", "fallbackType": "fallback"}, {"locale": "de-CH", "fallbackType": "strict"}]
FIELDS = [{"title.rendered": "html"}, {"content.rendered": "html"}, "slug"]


def post(n):
    words = (POOL[(n * 131 + at) % len(POOL)] for at in count())
    body = "".join(f"<p>{' '.join(next(words) for _ in range(42))} <b>{n}</b>.</p>" for _ in range(3))
    title = f"{next(words)} {next(words)} report {n}"
    return {
        "id": n,
        "slug": f"report-{n}",
        "title": {"rendered": title},
        "content": {"rendered": body, "protected": False},
    }


def stand_in(size):
    def listing(request):
        query = request.query_params
        ids = range(size, 0, -1)
        if "include" in query:
            ids = sorted(map(int, query["include"].split(",")), reverse=True)
        if "modified_after" in query or "slug" in query:
            ids = []
        length, page = int(query.get("per_page", 10)), int(query.get("page", 1))
        if length > 100:
            return JSONResponse({}, 400)
        made = (lambda n: {"id": n}) if query.get("_fields") == "id" else post
        headers = {"X-WP-Total": str(len(ids)), "X-WP-TotalPages": str(-(-len(ids) // length))}
        return JSONResponse(list(map(made, ids[(page - 1) * length : page * length])), headers=headers)

    return Api({POSTS: listing})


def fill_store(config, upstream, size):
    fields = config.sites[0].resources["posts"].fields

    def edits(record):
        for key, text in fields.with_segments(fields.values(record)).items():
            if key not in ("title.rendered", "content.rendered"):
                german = f"bericht-{record['id']}" if key == "slug" else f"Für dich: {text.replace('quay', 'Kai')}"
                yield from (
                    Edit(Address("posts", code, str(record["id"]), key), german, text) for code in ("de", "de-CH")
                )

    with closing(Store(config.store)) as store:
        for first in range(1, size // 100 + 1, 20):
            pages = (
                upstream.get(f"{POSTS}?per_page=100&page={n}").json()
                for n in range(first, min(first + 20, size // 100 + 1))
            )
            some = [edit for page in pages for record in page if record["id"] % 2 == 0 for edit in edits(record)]
            asyncio.run(put_texts(store, some, "default"))


def measured(*arguments):
    """A command's seconds and peak megabytes."""
    began = time.monotonic()
    process = subprocess.Popen([*map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return f"{time.monotonic() - began:.0f} s, {usage.ru_utime + usage.ru_stime:.0f} s of CPU, {usage.ru_maxrss // 1024} MB"


def milliseconds(client, target):
    began = time.perf_counter()
    answer = client.get(target).raise_for_status()
    assert "x-locale-paging" not in answer.headers
    return 1000 * (time.perf_counter() - began)


def longest_wait(probe, work):
    running = threading.Thread(target=work)
    running.start()
    waits = [0]
    while running.is_alive():
        waits.append(milliseconds(probe, "/_gateway/health"))
        time.sleep(0.005)
    return max(waits)


def calls(client):
    lines = client.get(
        "/_gateway/metrics", headers={"Authorization": "Bearer a-token-for-the-benchmark"}
    ).text.splitlines()
    return sum(float(line.split()[-1]) for line in lines if "upstream" in line and "_count" in line)


def cases(is_real):
    """Each with the query in German and in English."""
    common, rare = ("Kai", "12346") if is_real else (WORDS[3], "12346")
    return {
        "slug": ("/de", "slug=bericht-12346", "slug=report-12340"),
        "search, common word": ("/de", f"search={common}", f"search={'quay' if is_real else common}"),
        "search, rare word": ("/de", f"search={rare}", f"search={rare}"),
        "search, three words": (
            "/de",
            "search=für report coast" if is_real else f"search=für+{common}+{WORDS[9]}",
            "search=the report coast",
        ),
        "sort by title": ("/de", "orderby=title&page=3", "orderby=title&page=3"),
        "strict page": ("/de-ch", "page=50", "page=50"),
    }


def run(size, url, store, is_real, folder):
    path = Path(folder, "sites.yaml")
    users = [{"name": "ops", "token": "a-token-for-the-benchmark", "admin": True}]
    posts = {"list": POSTS, "item": POSTS + "/{id}", "shape": "wordpress", "fields": FIELDS, "slug": "slug"}
    settings = {"upstream": url, "apiPrefix": "/wp-json/", "languages": LANGUAGES, "cache": False, "users": users}
    path.write_text(json.dumps({**settings, "store": store, "resources": {"posts": posts}}))
    with client_for(url) as upstream:
        fill_store(load(path), upstream, size)
        print(
            f"{size} records\n  building:",
            measured(*GATEWAY[:2], "gateway.server.syncing", "index", path, "default", POSTS),
            flush=True,
        )
        with serving(path) as process, client_for(process.url) as client, client_for(process.url) as probe:
            for name, (base, german, english) in cases(is_real).items():
                target = f"{base}{POSTS}?{german}"
                total = client.get(target).headers["x-wp-total"]
                before = calls(client)
                pairs = [
                    (milliseconds(client, target), milliseconds(upstream, f"{POSTS}?{english}")) for _ in range(ROUNDS)
                ]
                each = (calls(client) - before) / ROUNDS
                own, theirs = map(statistics.median, zip(*pairs, strict=True))
                wait = longest_wait(probe, lambda target=target: [client.get(target) for _ in range(3)])
                beside = f", {own / theirs:.1f} times WordPress's {theirs:.0f} ms" if is_real else ""
                print(
                    f"  {name}: {own:.0f} ms{beside}; {each:.1f} calls, {total} found, probe {wait:.0f} ms", flush=True
                )
        print("  status:", measured(*GATEWAY, "status", "-c", path), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[20_000, 200_000])
    parser.add_argument("--postgres", action="store_true")
    parser.add_argument("--wordpress", action="store_true")
    options = parser.parse_args()
    for size in options.sizes:
        with ExitStack() as stack:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            store = f"sqlite:///{folder}/store.db"
            if options.postgres:
                stack.callback((postgres := Postgres()).remove)
                store = postgres.new_database()
            if options.wordpress:
                os.environ["POSTS"] = str(size)
                url, _ = stack.enter_context(real_server("wordpress"))
            else:
                stack.callback((servers := Servers()).stop)
                url = servers.lend(stand_in(size)).url
            run(size, url, store, options.wordpress, folder)


if __name__ == "__main__":
    main()
