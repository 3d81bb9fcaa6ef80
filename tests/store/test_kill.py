"""After kill -9, every acknowledged write is there, and no import is half applied."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx

from gateway.store.service import Store
from tests.support.programs import eventually, serving
from tests.support.shop import EDITOR, Shop, stored_things

# The real command, which kills itself once a part of the file is in its open transaction.
DYING_IMPORT = """
import os, signal
from gateway.cli import main
from gateway.store import writing

def plan(*arguments, real=writing.plan, calls=[]):
    calls.append(1)
    if len(calls) == 10:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments)

writing.plan = plan
main(["import", "de.csv"])
"""


def test_an_import_that_is_killed_leaves_nothing(proxy, cli, store_url):
    proxy(Shop(), store=store_url, **stored_things()).save()
    Path("de.csv").write_text("id,title (original),title\n1,Chair,Vorher\n")
    cli("import", "de.csv")
    Path("de.csv").write_text(
        "id,title (original),title\n" + "".join(f"{n},Chair,{'Stuhl' * 30}\n" for n in range(20_000))
    )
    assert subprocess.run([sys.executable, "-c", DYING_IMPORT]).returncode == -9
    store = Store(store_url)
    assert store.inventory() == [("default", "things", "de", 1)]
    store.close()
    assert cli("import", "de.csv").stdout.startswith("19999 new, 1 changed")


def test_acknowledged_writes_survive(stage, store_url):
    shop = Shop()
    shop.routes["*"] = lambda request: {"id": request.url.path.rpartition("/")[2], "title": "x", "teaser": "y"}
    survivor = stage.front(shop, store=store_url, cache=False, **stored_things())
    survivor.save()
    acknowledged, numbers = [], itertools.count()

    def write():
        with suppress(httpx.TransportError):
            for number in itertools.islice(numbers, 5000):
                texts = dict.fromkeys(("title", "teaser"), f"de {number}")
                assert client.put(f"/_gateway/translations/things/{number}/de", json=texts, headers=EDITOR).is_success
                acknowledged.append(number)

    with serving("sites.yaml") as process, ThreadPoolExecutor(8) as pool:
        client = stage.client(process.url)
        writers = [pool.submit(write) for _ in range(8)]
        eventually(lambda: len(acknowledged) > 60, 60)
        process.kill()
        for writer in writers:
            writer.result()
    for number in range(next(numbers)):
        record = survivor.get(f"/de/api/things/{number}").json()
        whole = (record["title"], record["teaser"]) == (f"de {number}",) * 2
        assert whole or (number not in acknowledged and (record["title"], record["teaser"]) == ("x", "y"))
