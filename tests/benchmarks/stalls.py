"""How long the costliest requests delay a health probe. Run: python -m tests.benchmarks.stalls [RECORDS ...]

The gateway runs as `serve` with default limits. The upstream and each costly client are other processes, so this one
only probes. Each case runs three times, and the middle of their longest waits is shown beside the worst.
"""

import gc
import http.client
import json
import multiprocessing
import random
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

from tests.benchmarks import edits
from tests.support.programs import serving
from tests.support.sockets import raw_server
from tests.support.stage import LANGUAGES

ROUNDS = 3
LIST = "/de/api/things?_page=1"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
PART = '--b\r\nContent-Disposition: form-data; name="f{0}"\r\n\r\nv\r\n'


def like(patterns):
    return f"{LIST}&body_like={quote('|'.join(patterns))}"


CASES = {
    "nothing but the probe": ("GET", "/_gateway/ready"),
    "a cold scan and a sort": ("GET", f"{LIST}&_sort=title&cold=ROUND"),
    "200 alternatives": ("GET", like(f"zROUND{n}" for n in range(200))),
    "200 patterns of 70 wildcards": ("GET", like(f"{'.' * 70}z{n}" for n in range(199)) + "|ROUND"),
    "200 comparisons by collation": ("GET", LIST + "".join(f"&body_gte=zROUND{n}" for n in range(200))),
    "10 sort keys": ("GET", f"{LIST}&_sort={'body,title,' * 4}body,id&_order=desc,desc,ROUND&title_ne=ROUND"),
    "16 KB of alternatives": ("GET", f"{LIST}&title_ne=ROUND&body_like={'a|' * 8000}"),
    "60 KB of parameters": ("GET", f"/de/api/things/1?ROUND{'&a' * 30_000}"),
    "1,700 cookies": ("GET", "/de/api/things/1?ROUND", {"Cookie": "".join(f"{n:x}=;" for n in range(1700))}),
    "1,500 analytics cookies, in a scan": ("GET", f"{LIST}&_sort=title&c=ROUND", {"Cookie": "".join(f"_ga_{n:x}=;" for n in range(1500))}),
    "1,500 headers, in a scan": ("GET", f"{LIST}&_sort=title&h=ROUND", {f"x{n}": "" for n in range(1500)}),
    "the whole list, with gzip": ("GET", "/de/api/things?whole=ROUND", {"Accept-Encoding": "gzip"}),
    "the whole list, sorted": ("GET", "/de/api/things?_sort=title&whole=ROUND", {"Accept-Encoding": "gzip"}),
    "a form of 18,000 fields": ("PUT", "/de/api/things/1", FORM, "&".join(f"f{n}[a]={'v' * 45}" for n in range(18_000))),
    "a multipart form of 18,000": ("PUT", "/de/api/things/1", MULTIPART, "".join(map(PART.format, range(18_000))) + "--b--\r\n"),
    "a form of 3 million escapes": ("PUT", "/de/api/things/1", FORM, "title=" + "%41" * 3_000_000),
    "JSON of 148,000 values": ("PUT", "/de/api/things/1", {"Content-Type": "application/json"}, json.dumps({"body": [{"b": "c" * 100}] * 74_000})),
    "10 MB of JSON, refused": ("PUT", "/de/api/things/1", {"Content-Type": "application/json"}, json.dumps({"a": [{"b": "c"}] * 800_000})),
}  # fmt: skip


def texts(count, seed):
    words = random.Random(seed).choices(["Straße", "über", "und", "Haus", "garden", "river", "Öl"], k=count + 200)
    return [" ".join(words[n : n + 180]) for n in range(count)]


def upstream(count, address):
    """As json-server: pages of at most 100, or the whole list."""
    rows = [json.dumps({"id": n, "title": f"Thing {n}", "body": body}) for n, body in enumerate(texts(count, 1))]

    def answer(head, connection):
        while b"\r\n\r\n" not in head:
            head += connection.recv(65536)
        method, target = head.decode("latin-1").split()[:2]
        url = urlsplit(target)
        query = parse_qs(url.query)
        size = min(int(query.get("_limit", [10])[0]), 100) if "_page" in query else count
        start = (int(query.get("_page", [1])[0]) - 1) * size
        body = (f"[{','.join(rows[start : start + size])}]" if url.path == "/api/things" else rows[1]).encode()
        headers = f"Content-Type: application/json\r\nX-Total-Count: {count}\r\nContent-Length: {len(body)}"
        headers += "" if method == "GET" else "\r\nConnection: close"
        connection.sendall(f"HTTP/1.1 200 OK\r\n{headers}\r\n\r\n".encode() + body)
        while method != "GET" and connection.recv(65536):
            pass
        return True

    with raw_server(answer) as url:
        address.send(url)
        address.recv()


def ask(host, name, number):
    method, target, headers, body = (*CASES[name], None, None)[:4]
    began = time.perf_counter()
    with closing(http.client.HTTPConnection(host)) as connection:
        connection.request(method, target.replace("ROUND", str(number)), body, headers or {})
        response = connection.getresponse()
        response.read()
    return response.status, time.perf_counter() - began


@contextmanager
def gateway(count):
    ours, theirs = multiprocessing.Pipe()
    (api := multiprocessing.Process(target=upstream, args=(count, theirs), daemon=True)).start()
    with tempfile.TemporaryDirectory() as folder:
        lines = (f"{n},Ding {n * 7919 % count},{body}\n" for n, body in enumerate(texts(count, 2)))
        Path(folder, "de.csv").write_text("id,title,body\n" + "".join(lines))
        resource = {"list": "/api/things", "item": "/api/things/{id}", "shape": "json-server"}
        resource |= {"fields": ["title", "body"], "translations": {"type": "files", "path": {"de": "de.csv"}}}
        config = {"upstream": ours.recv(), "languages": LANGUAGES, "resources": {"things": resource}}
        # The budget would spare the gateway some of the cases.
        Path(folder, "sites.yaml").write_text(json.dumps({**config, "limits": {"scansPerMinute": 100}}))
        with serving(Path(folder, "sites.yaml"), stderr=subprocess.DEVNULL) as process:
            yield process.url.removeprefix("http://")
    api.terminate()


def longest_wait(probe, costly):
    longest = 0
    while True:
        began = time.perf_counter()
        probe.request("GET", "/_gateway/health")
        assert b'"ok"' in probe.getresponse().read()
        longest = max(longest, time.perf_counter() - began)
        if costly.done():
            return longest * 1000
        time.sleep(0.002)


def main(counts):
    gc.disable()
    for count in counts:
        with (
            ProcessPoolExecutor(1) as client,
            gateway(count) as host,
            closing(http.client.HTTPConnection(host)) as probe,
        ):
            print(f"{count} records of 1 KB: status, seconds for the request, the probe's longest wait")
            for name in CASES:
                waits = [longest_wait(probe, costly := client.submit(ask, host, name, n)) for n in range(ROUNDS)]
                status, seconds = costly.result()
                print(
                    f"  {name:40} {status} {seconds:5.2f} s {statistics.median(waits):5.0f} ms, at worst {max(waits):.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [2000, 20_000])
    edits.main(longest_wait)
