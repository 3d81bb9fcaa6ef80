"""CPU time and memory of `import` into a new SQLite store. Run: python -m tests.benchmarks.imports [FORMAT...]

Each format is tried with 10,000 and 100,000 units, or with what --units gives and a tenth of that.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from gateway.files.formats import FORMATS

CONFIG = """
languages: [en, de]
resources: {things: {list: /api/things, shape: plain, fields: [title, teaser]}}
limits: {importFile: 2000000000, upstreamBody: 2000000000, upstreamTimeout: 600}
"""
APP = 'from starlette.responses import FileResponse\napp = FileResponse("things.json")\n'
# In a process of its own, since a child's peak memory starts from its parent's.
WRITE = """
import json, subprocess, sys
from gateway.files.formats import FORMATS, written
from gateway.files.units import Key, Unit
from gateway.model.language import Language
name, count = sys.argv[1], int(sys.argv[2])
units = (
    Unit(Key("things", str(n // 2), ("title", "teaser")[n % 2]), f"The original of {n}", f"Die Übersetzung von {n}")
    for n in range(count)
)
data = written(units, Language(0, "en", "en"), Language(1, "de", "de"), FORMATS["po" if name == "mo" else name])
open("units", "wb").write(subprocess.check_output(["msgfmt", "-o-", "-"], input=data) if name == "mo" else data)
things = [{"id": n // 2, "title": f"The original of {n}", "teaser": f"The original of {n + 1}"} for n in range(0, count, 2)]
json.dump(things, open("things.json", "w"))
"""


def measure(name, count):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sites.yaml").write_text(CONFIG)
        Path(folder, "things.py").write_text(APP)
        subprocess.run([sys.executable, "-c", WRITE, name, str(count)], cwd=folder, check=True)
        command = [sys.executable, "-m", "gateway", "import", "units", "--format", name, "--app", "things:app"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout.read().startswith(f"{count} new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 w")
            usage = os.wait4(process.pid, 0)[2]
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("formats", nargs="*", default=FORMATS)
    parser.add_argument("--units", type=int, default=100_000)
    options = parser.parse_args()
    for name in options.formats:
        (small, memory), (large, most) = measure(name, options.units // 10), measure(name, options.units)
        print(
            f"{name:8} {small:4.1f} s, {memory:.0f} MB   {large:5.1f} s, {most:.0f} MB   ratio {large / small:.1f}",
            flush=True,
        )
