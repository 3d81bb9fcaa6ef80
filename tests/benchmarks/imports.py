"""CPU time and peak memory of `import` into a new store. Run: python -m tests.benchmarks.imports [FORMAT...]

Each format is tried with what --units gives, and with a tenth of that. The upstream is an app in the command's own
process, which makes up its pages of 100 records.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from gateway.files.formats import FORMATS
from tests.support.programs import Postgres

CONFIG = """
languages: [en, de]
store: {store}
resources: {{things: {{list: /api/things, shape: drf, fields: [title, teaser]}}}}
limits: {{importFile: 2000000000}}
"""
THINGS = """
from starlette.requests import Request
from starlette.responses import JSONResponse

RECORDS = {units} // 2


def original(n):
    return f"The original of {{n}}" + " and more" * {words}


def translation(n):
    return f"Die Übersetzung von {{n}}" + " „und so“" * {words}


async def app(scope, receive, send):
    if scope["type"] != "http":
        return
    page = int(Request(scope).query_params.get("page", 1))
    ids = range(RECORDS)[(page - 1) * 100 : page * 100]
    things = [dict(id=n, title=original(2 * n), teaser=original(2 * n + 1)) for n in ids]
    after = f"/api/things?page={{page + 1}}" if page * 100 < RECORDS else None
    await JSONResponse(dict(count=RECORDS, next=after, previous=None, results=things))(scope, receive, send)
"""
# In a process of its own, since a child's peak memory starts from its parent's.
WRITE = """
import subprocess, sys
from gateway.files.formats import FORMATS, written
from gateway.files.units import Key, Unit
from gateway.model.language import Language
from things import RECORDS, original, translation
name = sys.argv[1]
numbers = range(2 * RECORDS)
units = (Unit(Key("things", str(n // 2), ("title", "teaser")[n % 2]), original(n), translation(n)) for n in numbers)
if sys.argv[2] == "keyless":
    data = "".join(["en,de\\n", *(f"{unit.source},{unit.target}\\n" for unit in units)]).encode()
else:
    data = written(units, Language(0, "en", "en"), Language(1, "de", "de"), FORMATS["po" if name == "mo" else name])
open("units", "wb").write(subprocess.check_output(["msgfmt", "-o-", "-"], input=data) if name == "mo" else data)
"""


def measure(name, units, options, postgres):
    with tempfile.TemporaryDirectory() as folder:
        store = postgres.new_database() if postgres else f"sqlite:///{folder}/store.db"
        Path(folder, "sites.yaml").write_text(CONFIG.format(store=store))
        Path(folder, "things.py").write_text(THINGS.format(units=units, words=options.longer))
        keys = "keyless" if options.keyless else "keys"
        subprocess.run([sys.executable, "-c", WRITE, name, keys], cwd=folder, check=True)
        command = [sys.executable, "-m", "gateway", "import", "units", "--format", name, "--locale", "de"]
        command += ["--app", "things:app", *(["--dry-run"] if options.dry_run else [])]
        with Path(folder, "summary").open("w+") as summary:
            with subprocess.Popen(command, cwd=folder, stdout=summary) as process:
                usage = os.wait4(process.pid, 0)[2]
            summary.seek(0)
            assert summary.readline() == f"{units} new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warnings\n"
        seconds = usage.ru_utime + usage.ru_stime
        size = Path(folder, "units").stat().st_size / 1e6
        print(
            f"{name:8} {units:9,} units, {size:5.1f} MB: {seconds:5.1f} s, {usage.ru_maxrss / 1024:.0f} MB", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("formats", nargs="*", default=FORMATS)
    parser.add_argument("--units", type=int, default=100_000)
    parser.add_argument("--longer", type=int, default=0, help="add two words to each text, so many times")
    parser.add_argument("--keyless", action="store_true", help="for csv: a table that is matched by text")
    parser.add_argument("--dry-run", action="store_true")
    parser.add_argument("--postgres", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        if postgres := Postgres() if options.postgres else None:
            stack.callback(postgres.remove)
        for name in options.formats:
            for units in (options.units // 10, options.units):
                measure(name, units, options, postgres)
