"""What `website` costs. Run: python -m tests.benchmarks.addresses [misses] [sitemap]

`misses` is the throughput benchmark's miss with and without `website`. Each article has its address, and five links to others.
`sitemap` has `status` read 200,000 pages, a tenth of them translated, and then fetches all parts of their sitemap.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, chdir
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from starlette.responses import JSONResponse

from tests.benchmarks import throughput, workload
from tests.benchmarks.contenders import PAGES, TOKEN, Arena
from tests.benchmarks.index import measured
from tests.real.sitemaps import valid_sitemap
from tests.support.programs import GATEWAY, serving
from tests.support.stage import Api, Servers, client_for

SITE = "https://harbour.example"
ROUNDS = 9
ADDRESSES = {"slug": "slug", "slugFrom": "title", "url": "link"}
_plain_article = workload.article


def article(n, code="en"):
    record = _plain_article(n, code)
    first, *others = (f"{SITE}/harbour-news-{(n * 7 + step * 131) % (PAGES * workload.PER_PAGE)}/" for step in range(5))
    more = " ".join(f'<a href="{link}">{number}</a>' for number, link in enumerate(others))
    body = f"{record['body'].replace(f'/prices/{n}', first)}<p>{more}</p>"
    return record | {"body": body, "link": f"{SITE}/{record['slug']}/"}


def with_german_addresses(number):
    page = workload.page(number, PAGES, "de").replace(b"/harbour-news", b"/de/harbour-news")
    return page.replace(b"harbour-news", b"neues-aus-dem-hafen-teil")


def misses(folder, stack):
    stack.enter_context(patch.object(workload, "article", article))
    arena = Arena(folder, stack)
    without = arena.gateway()
    resources = workload.RESOURCES | {"articles": workload.RESOURCES["articles"] | ADDRESSES}
    keys = {"website": SITE, "resources": resources, "store": arena.filled(f"sqlite:///{folder}/linked.db", PAGES)}
    config = arena.sites_yaml(upstream=arena.upstream(), **keys)
    subprocess.run([*GATEWAY, "status", "-c", config], check=True, stdout=subprocess.DEVNULL)
    entrants = {"miss with website": replace(arena.gateway(**keys), expected=with_german_addresses), "miss": without}
    rounds = {name: [] for name in entrants}
    for _ in range(ROUNDS + 1):
        for name, entrant in entrants.items():
            rounds[name].append(throughput.turn(entrant, 2, folder))
    stack.enter_context(patch.object(throughput, "RATIOS", [tuple(entrants)]))
    throughput.show(entrants, {name: found[1:] for name, found in rounds.items()})


def sitemap(folder, stack, size=200_000):
    def listing(request):
        start = (int(request.query_params.get("page", 1)) - 1) * 1000
        records = [{"id": n, "slug": f"post-{n}", "title": f"Post {n}"} for n in range(start, min(start + 1000, size))]
        return JSONResponse({"data": records, "total": size})

    stack.callback((servers := Servers()).stop)
    shape = {"records": "data", "paging": {"total": "total"}}
    posts = {"list": "/api/posts", "shape": shape, "fields": ["title"], **ADDRESSES, "url": "/blog/{slug}"}
    settings = {"upstream": servers.lend(Api({"/api/posts": listing})).url, "website": SITE}
    settings |= {"users": [{"name": "ops", "token": TOKEN, "admin": True}], "resources": {"posts": posts}}
    (config := folder / "sitemap.yaml").write_text(json.dumps(workload.SITE | settings))
    (folder / "de.csv").write_text("id,title\n" + "".join(f"{n},Beitrag über {n}\n" for n in range(0, size, 10)))
    subprocess.run([*GATEWAY, "import", folder / "de.csv", "--locale", "de", "-c", config], check=True)
    print("status:", measured(*GATEWAY, "status", "-c", config))
    with serving(config) as process, client_for(process.url) as client:
        began = time.monotonic()
        parts = re.findall("<loc>(.*?)</loc>", client.get("/_gateway/sitemap.xml").raise_for_status().text)
        files = [folder / f"{number}.xml" for number in range(len(parts))]
        for url, file in zip(parts, files, strict=True):
            file.write_bytes(client.get(url).raise_for_status().content)
        seconds = time.monotonic() - began
        peak = int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) // 1024
    urls = sum(file.read_text().count("<url>") for file in files)
    print(f"sitemap: {urls} addresses in {len(parts)} parts, {seconds:.1f} s, {peak} MB")
    with chdir(folder):
        assert sum(len(valid_sitemap(file.read_text())) for file in files) == urls


if __name__ == "__main__":
    for name in sys.argv[1:] or ["misses", "sitemap"]:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            folder.chmod(0o755)
            {"misses": misses, "sitemap": sitemap}[name](folder, stack)
