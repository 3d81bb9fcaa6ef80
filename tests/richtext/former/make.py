"""Has release 0.2.0 export, import and serve texts that are cut otherwise now, and keeps what it gave.

Run it with a checkout of that release: PYTHONPATH=CHECKOUT python tests/richtext/former/make.py
"""

import json
import os
import re
import tempfile
from pathlib import Path

from click.testing import CliRunner

from gateway.cli import main
from tests.support.shop import Shop, things
from tests.support.stage import Servers, Stage

FIXTURE = Path(__file__).resolve().with_name("0.2.0.json")
HTML = {
    "ruby": "<p>Intro.</p><p><ruby>港<rp>(</rp><rt>みなと</rt><rp>)</rp></ruby>へ行く</p>",
    "tt and var": "<p>Run <tt>make all</tt> with <var>count</var> jobs.</p><p><tt>usage</tt></p><p>usage</p>",
    "no letters": '<table><tr><td>Price</td><td>1,000</td><td>1,000</td></tr></table><img alt="1.5" src=a>',
    "dated link": '<ul><li><a href="/a">Apple harvest</a><time datetime="2026-05-03">May 3, 2026</time></li></ul>',
    "submit": '<form><input name="submit" type="submit" value="Post Comment"></form><h2>Post Comment</h2>',
}
MARKDOWN = {
    "embedded": "Run <tt>make</tt> now.\n\n<p><ruby>港<rt>みなと</rt></ruby></p>\n\n| Price |\n|---|\n| 1,000 |\n",
    "container": "Intro.\n\n:::warning\nKeep out.\n:::\n\n:::tip Title\n\nBody\n\n:::\n\n## Title\n",
    "admonition": '!!! note "Read me"\n    First line.\n\n    Second part.\n\nSecond part.\n',
    "footnotes": "Tea[^1][^2] here.\n\n[^1]: First note\n[^2]: Second note\n\n    More.\n\n[^3]: Word\n\nWord\n",
    "inline footnote": "Tea^[A note] here.\n",
    "definitions": "Term\n: Its meaning\n",
    "tilde": "It is ~gone~ now.\n",
    "math": "Let $\\alpha_{i}$ be \\(x\\) here.\n\n$$\na + b\n$$\n",
    "attributes": "## Hours {#hours}\n\nText\n{: .note}\n",
    "calls": 'Hi {{ name }}, see [this]({{< ref "a.md" >}}).\n\n{% if x %}\nYes\n{% endif %}\n\n<p>A {% b %} c</p>\n',
    "filters": "| Price | Note |\n|---|---|\n| Only {{ p | money }} | Cheap |\n\n![A {{ n | up }}](a.png)\n",
    "mdx": "import Tabs from '@theme/Tabs';\nexport const a = 1;\n\n<Chart data={[1, 2]} />\n\nText\n",
    "expressions": 'Hello {user.isAdmin ? "boss" : "guest"} there.\n\n{items.map(item => (\n  item.name\n))}\n',
    "callout": "> [!tip] Some title\n> Useful text here.\n",
    "slashes": "/// note | Some title\nBlock text.\n///\n",
    "brackets": "See [[Wiki page]].\n\nAs in [@smith].\n\nUse :abbr[some] here.\n\n*[HTML]: Hyper text\n",
}
TEXT = [{"type": "text", "text": "1,000"}]
SAMPLES = [
    *((name, "html", value) for name, value in HTML.items()),
    *((name, "markdown", value) for name, value in MARKDOWN.items()),
    ("no letters", "strapi-blocks", [{"type": "paragraph", "children": TEXT}]),
    ("no letters", "prosemirror", {"type": "doc", "content": [{"type": "paragraph", "content": TEXT}]}),
]


def translated(text, number):
    """Codes and placeholders stay. The number tells repeats apart."""
    parts = re.split(r"(</?[a-z]+\d+/?>|\{\{ \w+ \}\}|\{\w+\})", text)
    parts[::2] = [part.upper().replace(",", ".") for part in parts[::2]]
    return "".join(parts) + "!" * number


def run(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output


def case(stage, name, text_format, value):
    resources = things(fields=[{"body": text_format}], translations="store")
    client = stage.front(Shop([{"id": 1, "body": value}]), cache=False, resources=resources)
    client.save()
    run("export", "--locale", "de", "--format", "json", "-o", "de.json")
    file = json.loads(Path("de.json").read_text())
    for number, unit in enumerate(file["units"]):
        unit["target"] = translated(unit["source"], number)
    Path("de.json").write_text(json.dumps(file))
    run("import", "de.json")
    served = client.get("/de/api/things/1").json()["body"]
    return {"name": f"{text_format}: {name}", "format": text_format, "value": value, "file": file, "served": served}


if __name__ == "__main__":
    servers = Servers()
    lines = []
    for sample in SAMPLES:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            stage = Stage(servers)
            lines.append(json.dumps(case(stage, *sample), ensure_ascii=False))
            stage.close()
    servers.stop()
    FIXTURE.write_text("[\n" + ",\n".join(lines) + "\n]\n")
