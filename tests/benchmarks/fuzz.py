"""Sends seeded, malformed requests, and fails on a 500, a traceback or a hang.

Run: python -m tests.benchmarks.fuzz [--seconds 180] [--seed 1]

Each dialect is a site of one `serve`, with a resource for each shape. The same requests go to the middleware under
uvicorn. The upstream answers whatever it is asked, so a failure is the gateway's.
"""

import argparse
import base64
import json
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse

from tests.support.programs import serving
from tests.support.shapes import KINDS, Facts
from tests.support.shop import USERS
from tests.support.sockets import connect
from tests.support.stage import LANGUAGES, Servers, Stage

DIALECTS = ["typo3", "strapi", "magnolia", "apostrophe", "lang-fields"]
ODD = ["", " ", "0", "-1", "1", "2", "9" * 30, "9" * 5000, "1e400", "1.5", "²", "٣", "null", "true", "last", "lg.5", "lg.x", "*", "%", "%00", "%ff",
    "%ed%a0%80", "%0d%0a", "\\", "[", "]", "[]", "{", '"', "<", ">", "..", ".", "|", "~", ",", ":", ";", "=", "^", "$", ".*", "İ", "ß", "😀", "//[", "http://[x", "a" * 300]  # fmt: skip
WORDS = "title id seo seo.title seo__title tags tags.0 tags.² cat cat.title slug de fr en all draft published asc desc -title title:desc Ding de:draft 1:de:draft".split()
NAMES = """page itemsPerPage page_size perPage offset limit skip after cursor n _page _limit _start _end _offset _sort _order sort ordering orderBy order
    exists filters pagination populate fields properties project q search autocomplete locale lang aposLocale aposMode status _method _provenance site resource""".split()
STEPS = "$eq $in $or $and $not $between $null $containsi $lt $x 0 1 ² gte like ilike in null page pageSize start limit localizations fields".split()
SUFFIXES = "_like _ne _gte __in __icontains __isnull __gte __regex".split()
FILTERS = {
    "hydra": "{0} order[{0}] {0}[{1}] exists[{0}]",
    "strapi": "sort[{0}] filters[{0}] filters[{0}][{1}] filters[$or][0][{0}][{1}] filters[$not][{0}][{1}][0]",
    "magnolia": "{0} {0}[{1}] {0}[like] q",
    "apostrophe": "{0} sort[{0}] search autocomplete",
    "json-server": "{0} {0}_like {0}_gte {0}_ne {0}.{1} q _sort",
    "drf": "{0} {0}__in {0}__lt {0}__icontains {0}__{1} search ordering sort",
}
HEADERS = {
    "Accept-Language": ["de", "fr;q=0", "*;q=0.5", "zh-Hant-x-a", "und", "i-klingon"],
    "X-Locale": ["1", "de"], "X-Lang": ["de", "x-y"],
    "Cookie": ["lang=de", 'lang="', "_ga=1", "lang=%ff", ";"],
    "Authorization": ["Bearer t-all", "Bearer t-all", "Bearer t-all", "Basic " + base64.b64encode(b"zed:\xff").decode(), "Basic ="],
    "Cache-Control": ["no-cache", "max-age=", "max-stale", "only-if-cached", 'a="'],
    "Range": ["bytes=0-1", "bytes=-", "bytes=9-"], "If-Range": ['"a"'],
    "If-None-Match": ["*", '"lg-', 'W/"a"'], "If-Match": ['"lg-0"', "*"],
    "If-Modified-Since": ["Thu, 18 Aug 99999 02:01:18 GMT", "1 Jan 1 0:0 +9999"],
    "Accept-Encoding": ["gzip", "gzip;q="], "Content-Encoding": ["gzip", "deflate"],
    "Origin": ["https://app.test", "null"], "Access-Control-Request-Method": ["PUT"], "Access-Control-Request-Headers": ["x-lang"],
    "X-Forwarded-Host": ["[::1]", "[1]", "a:99999"], "X-Forwarded-Proto": ["https"], "X-Forwarded-Prefix": ["/a", "/.."], "X-Forwarded-For": ["::1", "a,b"],
    "X-HTTP-Method-Override": ["DELETE", "PUT"], "Upgrade": ["h2c"], "Connection": ["upgrade", "cookie", "host", "content-length"],
}  # fmt: skip
TYPES = ["application/json", "application/x-www-form-urlencoded", "multipart/form-data; boundary=b", "application/json-patch+json", "text/plain", ""]  # fmt: skip
RECORDS = [{"title": f"Thing {n}", "slug": f"s{n}", "seo": {"title": None}, "tags": ["a", n], "cat": {"id": 1, "title": "c"}} for n in range(1, 26)]  # fmt: skip


class Requests:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.filters = []

    def some(self, make, most):
        return [make() for _ in range(self.random.randint(0, most))]

    def text(self, usual=WORDS):
        return "".join(self.pick(self.pick([usual, usual, ODD])) for _ in range(self.pick([1, 1, 1, 2, 4])))

    def name(self):
        if self.random.random() < 0.4:
            return self.pick(self.filters).format(
                self.text(["title", "title", "tags.0", "seo.title"]), self.text(STEPS)
            )
        steps = "".join(
            f"[{self.text(self.pick([STEPS, WORDS]))}]" for _ in range(self.pick([0, 0, 0, 1, 1, 2, 3, 30]))
        )
        return self.text(self.pick([NAMES, NAMES, WORDS])) + steps + self.pick(["", "", "", self.pick(SUFFIXES)])

    def query(self):
        return quote("&".join(self.some(lambda: f"{self.name()}={self.text()}", 4)), safe='%&=[]$|<>"\\^{*,:;/~')

    def path(self):
        base = self.pick(["", "/de", "/de", "/de", "/FR", "/fr"])
        shape, record = self.pick(list(KINDS)), quote(self.text(["1", "2", "s3", "1:de:draft"]), safe='%:;<>"[]\\')
        self.filters = FILTERS.get(str(KINDS[shape].shape), FILTERS["drf"]).split()
        own = [
            "purge",
            "texts",
            "export",
            "import",
            "coverage",
            f"clipboard/{record}",
            f"translations/{shape}/{record}/de",
        ]
        api = [shape, shape, shape, f"{shape}/{record}", f"{shape}/{record}", f"{shape}/1/{record}", record]
        api += ["i18n/locales", "@apostrophecms/i18n/locale", f"{shape}/1/localize"]
        return f"/_gateway/{self.pick(own)}" if self.random.random() < 0.1 else f"{base}/api/{self.pick(api)}"

    def value(self, depth=0):
        kind = self.random.randrange(7 if depth < 3 else 4)
        if kind < 4:
            return [self.text(), self.text(), None, self.pick([1, 2.5, True, "\ud800"])][kind]
        if kind == 4:
            return self.some(lambda: self.value(depth + 1), 3)
        return dict(self.some(lambda: (self.text([*WORDS, "data", "op", "path", "value"]), self.value(depth + 1)), 4))

    def body(self, kind):
        if "multipart" in kind:
            part = '--b\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n{}\r\n'
            extras = ["", "; filename*=x''%ff", "; name*0*=''%", "\r\nContent-Transfer-Encoding: base64", "\r\nContent-Type: multipart/mixed; boundary=b", "\r\nContent-Type: application/json"]  # fmt: skip
            text = "".join(self.some(lambda: part.format(self.name(), self.pick(extras), self.text()), 4)) + "--b--"
        else:
            text = self.query() if "form" in kind else json.dumps(self.value())
        data = bytearray(text.encode())
        if data and self.random.random() < 0.2:
            data[self.random.randrange(len(data))] = self.random.randrange(256)
        return bytes(data)

    def next(self):
        method = self.pick(["GET"] * 8 + ["PUT", "PUT", "PATCH", "POST", "POST", "DELETE", "HEAD", "OPTIONS"])
        headers = [
            (name, self.text(HEADERS[name])) for name in self.random.sample(list(HEADERS), self.pick([0, 0, 1, 2, 4]))
        ]
        path, body = self.path(), b""
        # A wrong secret is slowed on purpose.
        if "_gateway" in path or self.random.random() < 0.2:
            headers = [*(pair for pair in headers if pair[0] != "Authorization"), ("Authorization", "Bearer t-all")]
        if method in ("PUT", "PATCH", "POST") or self.random.random() < 0.02:
            body = self.body(kind := self.pick(TYPES))
            charset = self.pick(
                ["", "", "", f"; charset={self.text(['utf-16', 'idna', 'hex', 'undefined', 'punycode'])}"]
            )
            headers += [("Content-Type", kind + charset), ("Content-Length", len(body))]
        lines = [f"{method} {path}?{self.query()} HTTP/1.1", f"Host: {self.pick(DIALECTS)}.test", "Connection: close"]
        head = "\r\n".join([*lines, *(f"{name}: {value}" for name, value in headers), "", ""])
        return head.encode(self.pick(["utf-8", "latin-1"]), "replace") + body


async def upstream(scope, receive, send):
    request = Request(scope, receive)
    with suppress(ClientDisconnect):
        await request.body()
    shape, _, item = scope["path"].removeprefix("/api/").partition("/")
    kind, body = KINDS.get(shape, KINDS["plain"]), {"count": 1}
    records = [{kind.id: str(number), **record} for number, record in enumerate(RECORDS, 1)]
    with suppress(ValueError, ArithmeticError):
        body = records[0] if item else kind.envelope(Facts(kind, request, records, 10))
    body = {"data": body} if item and kind.records == "data" else body
    await JSONResponse(body, headers={"x-total-count": "25"})(scope, receive, send)


def sites(url):
    def resource(name, kind):
        paths = {"list": f"/api/{name}", "item": f"/api/{name}/{{id}}", "shape": kind.shape}
        return {
            **paths,
            "fields": ["title", "slug", "seo.title", "tags[]"],
            "embeds": {"cat": "plain"},
            **({"slug": "slug"} if "drf" in name else {}),
        }

    site = {"languages": LANGUAGES, "users": USERS, "apiPrefix": "/api/", **({"upstream": {"url": url}} if url else {})}
    site |= {"resources": {name: resource(name, kind) for name, kind in KINDS.items()}}
    site |= {
        "select": ["query:locale", "query:lang", "x-locale", "header:X-Lang", "cookie:lang", "path", "accept-language"]
    }
    return {name: {**site, "base": f"http://{name}.test/", "dialect": name} for name in DIALECTS}


def status_of(url, data):
    with connect(url) as connection:
        connection.sendall(data)
        try:
            return connection.recv(65536)[9:12].decode() or "closed"
        except TimeoutError:
            return "hang"


def main(stage, folder, seconds, seed):
    log, requests, statuses, failures = folder / "log", Requests(seed), Counter(), 0
    logging.basicConfig(filename=log, level=logging.ERROR)
    shared = {"trustedProxies": ["127.0.0.1"], "store": f"sqlite:///{folder}/store.db"}
    (folder / "sites.yaml").write_text(json.dumps({"sites": sites(stage.serve(upstream)), **shared}))
    wrapped = stage.front(upstream, "middleware", sites=sites(None), **shared)
    with (
        log.open("a") as output,
        log.open(errors="replace") as lines,
        serving(folder / "sites.yaml", stderr=output) as process,
    ):
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            data = requests.next()
            for url in (process.url, wrapped.url):
                statuses[status := status_of(url, data)] += 1
                if "Traceback" in (news := lines.read()) or status in ("500", "hang", "closed"):
                    failures += 1
                    print(status, data[:600], news[-700:], sep="\n", flush=True)
            wrapped.seen.clear()
    print(f"seed {seed}: {statuses.total()} requests, {failures} failures; {dict(sorted(statuses.items()))}")
    return failures


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--seed", type=int, default=1)
    stage = Stage(servers := Servers())
    with tempfile.TemporaryDirectory() as temporary:
        found = main(stage, Path(temporary), **vars(parser.parse_args()))
        stage.close()
    servers.stop()
    sys.exit(bool(found))
