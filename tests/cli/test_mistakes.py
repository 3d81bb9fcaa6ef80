"""No mistake of a user's ends in a traceback: the `cli` fixture lets any exception through."""

import shlex
from pathlib import Path

import pytest

from gateway.cli import main
from tests.support.ports import free_port

CASES = {
    "check -c nowhere.yaml": "cannot read",
    "check -c .": "cannot read",
    "serve -c middleware.yaml": "a proxy needs",
    "serve --workers 0": "range",
    "serve --host 'not a host'": "cannot listen",
    "init example": "full URL",
    "init http://[x": "full URL",
    "init DEAD": "cannot read",
    "init DEAD --languages english,": "language tags",
    "init DEAD -H nocolon": "Name: value",
    "init DEAD http://127.0.0.1:1/x": "one upstream",
    "init /api/x --app nowhere:app": "MODULE:APP",
    "explain /api/things --site x": "use --site with one of: default",
    "explain //[x": "not a path",
    "explain /_gateway/health": "not a path of any site",
    "explain /api/things -c middleware.yaml": "--app",
    "explain /api/..%2fx": "hides",
    "export --locale it -o x.po": "use one of: de",
    "export --locale en -o x.po": "upstream's own language",
    "export --locale de -o x.docx": "the formats are",
    "export --locale de -o x.po --only new": "Unknown state",
    "export --locale de -o x.po --resource x": "Unknown resource",
    "export --locale de -o x.po": "cannot be reached",
    "import nowhere.po": "No such file",
    "import .": "directory",
    "import sites.yaml": "the formats are",
    "import de.csv": "cannot be reached",
    "import de.csv --encoding klingon": "not a known encoding",
    "import de.csv --encoding hex": "not a known encoding",
    "import de.csv --format mo": "not a readable MO",
    "status": "cannot be reached",
    "status --app sys:path": "not an ASGI app",
    "restore nope 1": "Unknown resource",
    "restore things 1 -c broken-store.yaml": "not a database",
    "purge --url ftp://x": "LOCALE_GATEWAY_TOKEN",
    "schema -c nowhere.yaml": "cannot read",
}


@pytest.mark.parametrize("line", CASES)
def test_a_mistake_gets_a_message(cli, line):
    dead, site = (
        f"http://127.0.0.1:{free_port()}",
        "languages: [en, de]\nresources: {things: {list: /api/things, fields: title}}\n",
    )
    Path("middleware.yaml").write_text(site)
    Path("sites.yaml").write_text(f"{site}upstream: {dead}\n")
    Path("broken-store.yaml").write_text(f"{site}store: sqlite:///sites.yaml\n")
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    status = 2 if "--workers" in line or "nocolon" in line else 1
    assert CASES[line] in cli(*shlex.split(line.replace("DEAD", dead)), status=status).stderr


@pytest.mark.parametrize("name", main.commands)
def test_each_help_has_an_example_that_parses(cli, name):
    examples = [line for line in cli(name, "--help").stdout.partition("Example:")[2].splitlines() if line.strip()]
    assert examples
    for line in examples:
        program, command, *arguments = shlex.split(line.partition(" > ")[0])
        assert (program, command) == ("locale-gateway", name)
        main.commands[name].make_context(name, arguments)
