"""Requests a second on one core. Run: python -m tests.benchmarks.throughput [--rounds N] [--seconds N] [NAME...]

Each contender runs on the first core. wrk and the upstream, an nginx with static files, share the second.
The contenders take turns in each round. Some answers are compared with the expected ones before and after each turn, and
under load a turn fails on any error, on a status other than 200, and if the bytes do not add up.
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.benchmarks.contenders import CONTENDERS, LOAD_CORE, Arena
from tests.support.stage import client_for

RATIOS = [
    *((name, "node") for name in ("miss", "signed in", "miss with writes", "miss on PostgreSQL")),
    ("miss with 1M texts", "miss"),
    ("miss by GraphQL", "miss"),
    ("passing through", "nginx proxy"),
    ("hit", "nginx cache"),
    ("hit with cookies", "nginx cache"),
    ("middleware in the API", "app alone"),
    ("middleware outside it", "app alone"),
]
_SCRIPT = """
local n = START
request = function()
  n = n + 1
  local function filled(text) return (text:gsub("{page}", n % PAGES + 1):gsub("{n}", n)) end
  return wrk.format("METHOD", filled("TARGET"), {HEADERS}, BODY)
end
"""


def load_options(entrant, folder):
    """Without a placeholder, wrk sends fixed bytes, which costs it less."""
    if "{" not in entrant.target + "".join(entrant.headers.values()):
        return [*(f"-H{name}: {value}" for name, value in entrant.headers.items()), entrant.url + entrant.target]
    values = {
        "START": random.randrange(10**12),
        "PAGES": entrant.pages,
        "METHOD": "POST" if entrant.body else "GET",
        "BODY": f"filled([==[{entrant.body}]==])" if entrant.body else "nil",
        "TARGET": entrant.target,
        "HEADERS": ", ".join(f"[ [[{name}]] ] = filled([==[{value}]==])" for name, value in entrant.headers.items()),
    }
    (folder / "load.lua").write_text(re.sub("|".join(values), lambda match: str(values[match[0]]), _SCRIPT))
    return ["-s", folder / "load.lua", entrant.url]


def verify(entrant):
    """Returns the usual size of an answer as it is sent."""
    sizes = []
    with client_for(entrant.url) as client:
        for page in random.choices(range(1, entrant.pages + 1), k=8):
            fill = {"page": page, "n": random.randrange(10**12)}
            headers = {"Accept-Encoding": "identity"} | {k: v.format(**fill) for k, v in entrant.headers.items()}
            body = entrant.body.replace("{page}", str(page))
            answer = client.request(
                "POST" if body else "GET", entrant.target.format(**fill), headers=headers, content=body
            )
            assert answer.json() == json.loads(entrant.expected(page)), answer.text[:500]
            sizes.append(answer.num_bytes_downloaded)
    return statistics.mean(sizes)


@contextmanager
def each_second(step):
    stop = threading.Event()

    def repeat():
        while step and not stop.wait(1):
            step()

    (thread := threading.Thread(target=repeat)).start()
    try:
        yield
        assert thread.is_alive() or not step
    finally:
        stop.set()
        thread.join()


def cpu_seconds(pid):
    """With those of its children, since nginx works in one."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = sum(int((task / "schedstat").read_text().split()[0]) for task in Path(f"/proc/{pid}/task").iterdir()) / 1e9
    return own + sum(map(cpu_seconds, children))


def turn(entrant, seconds, folder):
    """Requests a second, and microseconds of the contender's CPU time for each."""
    size, before = verify(entrant), cpu_seconds(entrant.pid)
    command = [*LOAD_CORE, "wrk", "-t1", "-c32", "--timeout", "20s", f"-d{seconds}s", *load_options(entrant, folder)]
    with each_second(entrant.write):
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    spent = cpu_seconds(entrant.pid) - before
    verify(entrant)
    assert "Non-2xx" not in report and "Socket errors" not in report, report
    count, amount, unit = re.search(r"(\d+) requests in .*, ([\d.]+)([KMG]?)B read", report).groups()
    assert 0.97 * size < float(amount) * 1024 ** " KMG".index(unit or " ") / int(count) < 1.03 * size + 600, report
    return float(re.search(r"Requests/sec: +([\d.]+)", report)[1]), 1e6 * spent / int(count)


def show(entrants, rounds):
    for name, entrant in entrants.items():
        rates, costs = zip(*rounds[name], strict=True)
        peak = int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{entrant.pid}/status").read_text())[1]) // 1024
        spread = f"({min(rates):.0f} to {max(rates):.0f})"
        print(f"{name:22} {statistics.median(rates):6.0f}/s {spread:17} {statistics.median(costs):5.0f} µs {peak:4} MB")
    others = [(name.partition(" of ")[0], name) for name in rounds if " of " in name]
    for ours, theirs in (*RATIOS, *others):
        if ours in rounds and theirs in rounds:
            pairs = list(zip(rounds[ours], rounds[theirs], strict=True))
            by_rate = statistics.median(a[0] / b[0] for a, b in pairs)
            by_cpu = statistics.median(b[1] / a[1] for a, b in pairs)
            print(f"{ours} / {theirs}: {by_rate:.2f} by rate, {by_cpu:.2f} by CPU time")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder in which the pages and the SQLite stores outlast the run")
    parser.add_argument(
        "--against", type=Path, action="append", default=[], help="another checkout to run them from too"
    )
    parser.add_argument("names", nargs="*", help=", ".join(CONTENDERS))
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = (options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        os.makedirs(folder, exist_ok=True)
        folder.chmod(0o755)
        arena = Arena(folder, stack)
        entrants = {name: CONTENDERS[name](arena) for name in options.names or CONTENDERS}
        for checkout in options.against:
            (folder / checkout.name).mkdir(exist_ok=True)
            other = Arena(folder / checkout.name, stack, checkout)
            entrants |= {f"{name} of {checkout.name}": CONTENDERS[name](other) for name in options.names}
        rounds = {name: [] for name in entrants}
        # The first round only warms up.
        for seconds in (1, *[options.seconds] * options.rounds):
            for name, entrant in entrants.items():
                rounds[name].append(turn(entrant, seconds, folder))
        show(entrants, {name: found[1:] for name, found in rounds.items()})


if __name__ == "__main__":
    main()
