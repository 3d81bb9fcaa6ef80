"""Time and memory of `import` into a new SQLite store. Run: python -m tests.benchmarks.imports [FORMAT...]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CONFIG = "languages: [en, de]\nresources:\n  things: {list: /api/things, fields: [title, teaser]}\n"
# In a process of its own, since a child's peak memory starts from its parent's.
WRITE = """
import sys
from gateway.files.formats import FORMATS, written
from gateway.files.units import Key, Unit
from gateway.model.language import Language
units = (
    Unit(Key("things", str(n // 2), ("title", "teaser")[n % 2]), f"The original of {n}", f"Die Übersetzung von {n}")
    for n in range(int(sys.argv[2]))
)
open("units", "wb").write(written(units, Language(0, "en", "en"), Language(1, "de", "de"), FORMATS[sys.argv[1]]))
"""


def measure(name, count):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sites.yaml").write_text(CONFIG + "limits: {importFile: 400000000}\n")
        subprocess.run([sys.executable, "-c", WRITE, name, str(count)], cwd=folder, check=True)
        started = time.perf_counter()
        command = [sys.executable, "-m", "gateway", "import", "units", "--format", name]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout.read().startswith(f"{count} new")
            usage = os.wait4(process.pid, 0)[2]
        return time.perf_counter() - started, usage.ru_maxrss / 1024


if __name__ == "__main__":
    for name in sys.argv[1:] or ("po", "xliff12", "csv", "json"):
        (small, memory), (large, most) = measure(name, 100_000), measure(name, 1_000_000)
        print(
            f"{name:8} 100,000: {small:4.1f} s, {memory:.0f} MB   1,000,000: {large:5.1f} s, {most:.0f} MB   ratio {large / small:.1f}"
        )
