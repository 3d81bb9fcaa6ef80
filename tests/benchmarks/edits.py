"""How long a large edited record delays a health probe, and what it costs. Run: python -m tests.benchmarks.edits

Each record is translated, and then its originals are edited, anew for each request. `stalls` runs this too.
"""

import http.client
import json
import multiprocessing
import random
import statistics
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

from tests.support.programs import serving
from tests.support.sockets import raw_server
from tests.support.stage import LANGUAGES

ROUNDS = 3
USER = {"name": "ana", "token": "a-token-for-the-benchmark", "edit": "all"}
CASES = {
    "a block of 500 KB": ("blocks", 1, 500_000),
    "a plain field of 5 MB": ("text", 1, 5_000_000),
    "3,000 blocks": ("blocks", 3000, 200),
    "3,000 paragraphs of HTML": ("body", 3000, 200),
}
EDITS = {
    "first and last word": lambda text, n: f"New{n} {text} end{n}.",
    "only cosmetic": lambda text, n: text.replace(" ", ", ", n).upper(),
}


def prose(size, seed):
    chance = random.Random(seed)
    words = ["".join(chance.choices("abdeiklmnorstu", k=chance.randint(5, 9))) for _ in range(min(size // 8, 5000))]
    sentences = (" ".join(chance.choices(words, k=12)).capitalize() + "." for _ in range(size // 97))
    return " ".join(sentences)


def record(name, tenths, edit=None, number=0):
    field, count, size = CASES[name]
    count, size = (count * tenths // 10, size) if count > 1 else (count, size * tenths // 10)
    texts = [prose(size, n) for n in range(count)]
    texts = [EDITS[edit](text, number) for text in texts] if edit else texts
    values = {
        "text": texts[0],
        "blocks": [{"id": n, "text": text} for n, text in enumerate(texts)],
        "body": "".join(f"<p>{text}</p>" for text in texts),
    }
    return {"id": 1, field: values[field]}


def upstream(folder, address):
    def answer(head, connection):
        body = Path(folder, "record.json").read_bytes()
        headers = f"Content-Type: application/json\r\nContent-Length: {len(body)}"
        connection.sendall(f"HTTP/1.1 200 OK\r\n{headers}\r\n\r\n".encode() + body)
        return True

    with raw_server(answer) as url:
        address.send(url)
        address.recv()


def ask(host, method, target, body=None):
    headers = {"Authorization": f"Bearer {USER['token']}", "Content-Type": "application/json"} if body else {}
    with closing(http.client.HTTPConnection(host)) as connection:
        connection.request(method, target, body, headers)
        response = connection.getresponse()
        assert response.status == 200, response.read()[:300]
        return len(response.read())


def cpu_seconds(process):
    threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def measure(name, tenths, stale, longest_wait):
    """For each edit: the probe's longest waits in milliseconds, and the least CPU time of a request."""
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as client:
        ours, theirs = multiprocessing.Pipe()
        (api := multiprocessing.Process(target=upstream, args=(folder, theirs), daemon=True)).start()
        fields = ["text", "blocks[id].text", {"body": "html"}]
        resource = {"item": "/api/things/{id}", "shape": "plain", "fields": fields, "stale": stale}
        config = {"upstream": ours.recv(), "languages": LANGUAGES, "resources": {"things": resource}, "users": [USER]}
        Path(folder, "sites.yaml").write_text(json.dumps(config))
        original = record(name, tenths)
        Path(folder, "record.json").write_text(json.dumps(original))
        german = json.dumps({key: value for key, value in original.items() if key != "id"}).replace("ka", "ko")
        found = {}
        with serving(Path(folder, "sites.yaml"), stderr=subprocess.DEVNULL) as process:
            host = process.url.removeprefix("http://")
            ask(host, "PUT", "/_gateway/translations/things/1/de", german)
            for edit in EDITS:
                waits = []
                costs = []
                for number in range(1, ROUNDS + 1):
                    for is_probed in (True, False):
                        edited = record(name, tenths, edit, 2 * number + is_probed)
                        Path(folder, "record.json").write_text(json.dumps(edited))
                        began = cpu_seconds(process)
                        costly = client.submit(ask, host, "GET", f"/de/api/things/1?r={random.random()}")
                        if is_probed:
                            with closing(http.client.HTTPConnection(host)) as probe:
                                waits.append(longest_wait(probe, costly))
                        costly.result()
                        costs += [] if is_probed else [cpu_seconds(process) - began]
                found[edit] = waits, min(costs)
        api.terminate()
        return found


def main(longest_wait):
    print("edited records: the probe's longest wait, CPU time, and that over the time for a tenth of the size")
    for stale in (None, "serve"):
        for name in CASES:
            small = measure(name, 1, stale, longest_wait)
            for edit, (waits, cost) in measure(name, 10, stale, longest_wait).items():
                figures = f"{statistics.median(waits):4.0f} ms, at worst {max(waits):3.0f} {cost:6.2f} s"
                print(
                    f"  {stale or 'default':8} {name:25} {edit:20} {figures} {cost / small[edit][1]:5.1f}x", flush=True
                )


if __name__ == "__main__":
    from tests.benchmarks.stalls import longest_wait

    main(longest_wait)
