"""An export of unchanged data has the same bytes, so that it can live in git."""

import os
import subprocess
import sys
from pathlib import Path

from gateway.files.formats import FORMATS
from tests.support.shop import EDITOR, Shop, stored_things

WRITTEN = [name for name in FORMATS if name != "mo"]
IN_ANOTHER_YEAR = """
import datetime, sys, time
class Later(datetime.datetime):
    @classmethod
    def now(cls, tz=None):
        return cls.fromtimestamp(time.time() + 40_000_000, tz)
datetime.datetime = Later
from gateway.cli import main
for name in sys.argv[1:]:
    main(["export", "--locale", "de", "--format", name, "-o", f"second.{name}"], standalone_mode=False)
"""


def test_time_process_and_the_order_of_the_list_change_no_byte(proxy, cli):
    shop = Shop([{"id": name, "title": f"Chair {name}", "teaser": "<p>A <b>b</b></p>"} for name in (10, "b", 9, "a")])
    client = proxy(shop, **stored_things(fields=["title", {"teaser": "html"}]))
    client.save()
    for name in (9, "b"):
        client.put(f"/_gateway/translations/things/{name}/de", json={"title": "Stuhl"}, headers=EDITOR)
    for name in WRITTEN:
        cli("export", "--locale", "de", "--format", name, "-o", f"first.{name}")
    shop.records.reverse()
    environment = {**os.environ, "TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7"}
    subprocess.run([sys.executable, "-c", IN_ANOTHER_YEAR, *WRITTEN], env=environment, check=True, capture_output=True)
    assert [x for x in WRITTEN if Path(f"first.{x}").read_bytes() != Path(f"second.{x}").read_bytes()] == []
    keys = [line.partition(",")[0] for line in Path("first.csv").read_text().splitlines() if "/title" in line]
    assert keys == ["things/9/title", "things/10/title", "things/a/title", "things/b/title"]
