"""What exact lists cost. Run: python -m tests.benchmarks.scans

The gateway runs as `serve`, with a Hydra API in this process and its German names in a CSV file.
"""

import json
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.programs import serving
from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import things
from tests.support.stage import LANGUAGES, Servers, Stage

HYDRA = KINDS["hydra"]


class Listing(ShapedShop):
    def list(self, request):
        page, size = (
            int(request.query_params.get("page", 1)),
            min(int(request.query_params.get("itemsPerPage", 20)), 100),
        )
        return {"hydra:totalItems": len(self.records), "hydra:member": self.records[(page - 1) * size : page * size]}


@contextmanager
def gateway(stage, count):
    records = [{"id": n, "title": f"Thing {n}", "teaser": "Some words about it. " * 8} for n in range(count)]
    resources = things(shape="hydra", translations={"type": "files", "path": {"de": "de.csv"}})
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "de.csv").write_text(
            "id,title\n" + "".join(f"{n},Ding {n * 7919 % count}\n" for n in range(count))
        )
        config = {"upstream": stage.serve(Listing(HYDRA, records, [])), "languages": LANGUAGES, "resources": resources}
        Path(folder, "sites.yaml").write_text(json.dumps(config))
        with serving(Path(folder, "sites.yaml")) as process:
            yield stage.client(process.url)


def timed(client, query):
    started = time.perf_counter()
    response = client.get(f"/de/api/things?{query}")
    elapsed = (time.perf_counter() - started) * 1000
    assert [record["title"][:4] for record in records_in(HYDRA, response)] == ["Ding"] * 20
    return elapsed


def main(stage):
    with gateway(stage, 5000) as client:
        timed(client, "order[title]=asc")
        pairs = [(timed(client, f"page={n}"), timed(client, f"order[title]=asc&page={n}")) for n in range(2, 240)]
        miss, page = (statistics.median(column) for column in zip(*pairs, strict=True))
        print(f"ordinary miss {miss:.2f} ms; unseen page of a sorted 5,000 {page:.2f} ms; ratio {page / miss:.2f}")
    cold = {}
    for count in (2000, 20_000):
        with gateway(stage, count) as client:
            cold[count] = statistics.median(timed(client, f"order[title]=asc&run={n}") for n in range(7))
            print(f"cold scan of {count}: {cold[count]:.0f} ms")
    print(f"ratio {cold[20_000] / cold[2000]:.1f}")


if __name__ == "__main__":
    servers = Servers()
    main(stage := Stage(servers))
    stage.close()
    servers.stop()
