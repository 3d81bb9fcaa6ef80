"""Time and memory of `translate` against a stand-in that answers at once. Run: python -m tests.benchmarks.translating"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.machine.engines import KEY, DeepL
from tests.support.programs import GATEWAY, Postgres
from tests.support.stage import Api, Servers

CONFIG = """
upstream: {upstream}
languages: [en, de]
store: {store}
machine: {{engine: deepl, url: '{engine}', key: {key}, publish: true}}
resources:
  things:
    list: /api/things
    shape: drf
    fields: [title, {field}]
"""
SENTENCE = "The boats of harbour {} came in early this morning, and the market was full before noon."


def record(number, paragraphs):
    """With no paragraphs it has a plain teaser."""
    body = "".join(
        f'<p>{SENTENCE.format(f"{number}-{n}")} See <a href="/n">the notes</a>.</p>' for n in range(paragraphs)
    )
    return {"id": number, "title": f"Harbour {number}", "text": body or SENTENCE.format(number)}


def measure(servers, texts, paragraphs, store):
    count = texts // (1 + (paragraphs or 1))

    def page(request):
        number = int(request.query_params.get("page", 1))
        following = f"/api/things?page={number + 1}" if number * 100 < count else None
        found = [record(n, paragraphs) for n in range(number * 100 - 100, min(number * 100, count))]
        return {"count": count, "next": following, "results": found}

    urls = {"upstream": servers.lend(Api({"/api/things": page})).url, "engine": servers.lend(DeepL()).url}
    with tempfile.TemporaryDirectory() as folder:
        field = "text: html" if paragraphs else "text"
        Path(folder, "sites.yaml").write_text(CONFIG.format(**urls, key=KEY, field=field, store=store))
        started = time.perf_counter()
        with subprocess.Popen([*GATEWAY, "translate"], cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            assert f"{texts} translated" in process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    servers, postgres = Servers(), Postgres() if "postgresql" in sys.argv else None
    try:
        for name, paragraphs in (("plain", 0), ("html", 9)):
            small, large = (
                measure(servers, texts, paragraphs, postgres.new_database() if postgres else "sqlite:///store.db")
                for texts in (10_000, 100_000)
            )
            shown = "{:5.1f} s, {:5.1f} s of CPU, {:.0f} MB".format
            print(
                f"{name:6} 10,000: {shown(*small)}   100,000: {shown(*large)}   ratio {large[0] / small[0]:.1f}, of CPU {large[1] / small[1]:.1f}"
            )
    finally:
        servers.stop()
        if postgres:
            postgres.remove()
