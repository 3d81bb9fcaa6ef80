"""The manual's commands and configurations work, and nothing public is missing from it."""

import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import jsonschema
import pytest
import yaml
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route

import gateway
import gateway.plugins
from gateway.admin.routes import PROBES, ROUTES
from gateway.cli import main
from gateway.cli.demo.api import create_api
from gateway.config.schema import json_schema
from gateway.server.loading import load
from tests.support.ports import free_port
from tests.support.programs import GATEWAY, ROOT, npm_package, program, running
from tests.support.receiver import SECRET

PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
MANUAL = "\n".join(PAGES.values())
SCHEMA = json_schema(load({"languages": ["en"]}).registry)


def blocks(kind, text=MANUAL):
    return re.findall(rf"^```{kind}\n(.*?)^```", text, re.M | re.S)


def follow(text, replacements):
    """Run the `console` blocks in order. Each line shown under a command must be part of its output."""
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    program("curl")

    def check(command, expected):
        result = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
        output = result.stdout + result.stderr
        assert result.returncode == 0, (command, output)
        assert [line for line in expected if line not in output] == [], (command, output)

    steps = re.split(r"^\$ ", replaced("".join(blocks("console", text)), replacements), flags=re.M)[1:]
    with ExitStack() as stack:
        for command, *expected in map(str.splitlines, steps):
            if command.endswith("&"):
                port = int(re.search(r"--port (\d+)", command)[1])
                stack.enter_context(running(shlex.split(command[:-1]), port, env=environment))
            else:
                check(command, expected)
    return len(steps)


def replaced(text, replacements):
    return re.sub("|".join(map(re.escape, replacements)), lambda match: replacements[match[0]], text)


def sample_api():
    """The upstream of the pages' examples. Only a subscriber gets the whole story."""
    article = {"id": 1, "title": "Apple harvest", "teaser": "The boats came in early."}
    answers = {
        "articles": [article],
        "articles/1": article,
        "article-texts": [{"id": 31, "article": 1, "lang": "de", "title": "Apfelernte"}],
        "countries": [{"id": "AT", "name": "Austria"}],
        "posts": [{"id": 7, "body": '<p>See <a href="/notes">all <b>notes</b></a>.</p><p>Thanks.</p>'}],
        "products": [{"id": 1, "title": "Green tea", "title_de": "Grüner Tee"}],
    }

    def answer(request):
        text = "The boats came in early." if "authorization" in request.headers else "The boats came…"
        return JSONResponse({**answers, "stories": [{"id": 1, "text": text}]}[request.path_params["path"]])

    return Starlette(routes=[Route("/api/{path:path}", answer)])


def test_the_tutorial_and_what_follows_it():
    server = f"{program('node')} {npm_package('json-server')}/lib/cli/bin.js"
    ours = {"9000": str(free_port()), "8080": str(free_port()), "npx json-server@0.17.4": server}
    assert follow(PAGES["tutorial.md"] + PAGES["translating.md"], ours) > 15


@pytest.mark.parametrize(
    "topic",
    [
        "caching.md",
        "configuration.md",
        "deployment.md",
        "dialects.md",
        "files.md",
        "languages.md",
        "limits.md",
        "overlay.md",
        "plugins.md",
        "richtext.md",
        "safety.md",
        "sources.md#store",
        "sources.md#rows",
        "sources.md#files",
        "sources.md#inline",
        "writes.md",
    ],
)
def test_the_example_of_a_topic(stage, monkeypatch, topic):
    monkeypatch.setenv("API_TOKEN", "a-subscribers-token")
    page, _, heading = topic.partition("#")
    text = PAGES[page].split(f"\n## {heading}\n")[1].split("\n## ")[0] if heading else PAGES[page]
    ours = {"http://127.0.0.1:9000": stage.serve(sample_api()), "8080": str(free_port())}
    # A section adds its resources to the site at the top of the page.
    site = yaml.safe_load(blocks("yaml", PAGES[page])[0]) | yaml.safe_load(blocks("yaml", text)[0])
    Path("sites.yaml").write_text(replaced(yaml.safe_dump(site), ours))
    if page == "plugins.md":
        Path("shout.py").write_text(*blocks("python", text))
    assert follow(text, ours) > 0


def test_the_dialect_and_the_shape_of_the_plugins_page(proxy):
    Path("ours.py").write_text(*blocks("py", PAGES["plugins.md"]))
    Path("de.csv").write_text("id,title\n1,Stuhl\n")
    things = {"list": "/api/things", "item": "/api/things/{id}", "fields": ["title"]}
    client = proxy(
        {
            "/api/things": {"rows": [{"id": 1, "title": "Chair"}], "count": 1},
            "/api/things/2": {"id": 2, "title": "Desk"},
        },
        plugins="ours.py",
        dialect="ours",
        languages=["en", {"locale": "de", "title": "Deutsch", "fallbackType": "strict"}],
        resources={"things": {**things, "translations": {"type": "files", "path": {"de": "de.csv"}}}},
    )
    assert client.get("/api/things?sprache=deutsch").json() == {"rows": [{"id": 1, "title": "Stuhl"}], "count": 1}
    assert list(client.get("/api/things/2?sprache=deutsch").json()) == ["fehler"]


def test_the_commands_of_the_other_pages(stage, cli):
    port = free_port()
    text = replaced("".join(blocks("sh")), {"8080": str(port), "0.0.0.0": "127.0.0.1"})
    purge, serve = sorted(map(shlex.split, re.findall(r"^locale-gateway (.*)", text, re.M)))
    proposal = cli("init", f"{stage.serve(create_api())}/api/articles", "--languages", "en,de").stdout
    Path("sites.yaml").write_text(proposal + "users: [{name: ops, token: t, admin: true}]\n")
    with running([*GATEWAY, *serve], port):
        assert stage.client(f"http://127.0.0.1:{port}").get("/de/api/articles/1").headers["content-language"] == "de"
        assert cli(*purge, env={"LOCALE_GATEWAY_TOKEN": "t"}).stdout == "Purged articles 1.\n"
    assert json.loads(cli("schema").stdout) == json.loads(json.dumps(SCHEMA))


@pytest.mark.parametrize("text", [*blocks("yaml"), (ROOT / "sites.yaml").read_text()], ids=lambda text: text[:20])
def test_configurations_are_valid_and_fit_the_schema(cli, text):
    text += "" if "languages:" in text else "languages: [en, de]\n"
    Path("sites.yaml").write_text(text)
    if has_plugin := "plugins: shout.py" in text:
        Path("shout.py").write_text(*blocks("python", PAGES["plugins.md"]))
    environment = {name: name for name in re.findall(r"%env\((\w+)", text)} | {"HOOK_SECRET": SECRET}
    assert "is valid" in cli("check", env=environment).stdout
    schema = json.loads(cli("schema", "-c", "sites.yaml").stdout) if has_plugin else SCHEMA
    jsonschema.validate(yaml.safe_load(text), schema)


@pytest.mark.parametrize(
    "wrong", [{"upstraem": "x"}, {"resources": {"r": {"translations": {"type": "rows"}}}}, {"cache": {"ttl": "soon"}}]
)
def test_the_schema_finds_mistakes(wrong):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid({"languages": ["en"], **wrong})


def test_the_python_examples():
    Path("sites.yaml").write_text("upstream: http://127.0.0.1:9\nlanguages: [en]\n")
    for code in blocks("python", PAGES["tutorial.md"] + PAGES["README.md"]):
        exec(code, names := {})
        assert callable(names["app"])


def test_every_key_command_route_and_public_name_is_documented():
    keys = {key for model in (SCHEMA, *SCHEMA["$defs"].values()) for key in model["properties"]}
    options = {
        (name, tuple(option.opts))
        for name, command in main.commands.items()
        for option in command.params
        if option.opts[0][0] == "-"
    }
    routes = {
        f"`{method} {path}`"
        for path, methods in {**ROUTES, **{name: ["GET"] for name in PROBES}}.items()
        for method in methods
        if path
    }
    absent = [key for key in keys if not re.search(rf"`{key}[`:]", MANUAL)]
    absent += [name for name in main.commands if f"locale-gateway {name}" not in MANUAL]
    absent += [
        option for option in options if not any(re.search(rf"[ `]{spelling}\b", MANUAL) for spelling in option[1])
    ]
    absent += [route for route in routes if route not in MANUAL]
    absent += [name for name in (*gateway.__all__, *gateway.plugins.__all__) if not re.search(rf"\b{name}\b", MANUAL)]
    assert (len(keys) > 100, absent) == (True, [])


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    folder = ROOT if name == "README.md" else ROOT / "docs"
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[name]):
        target = folder / (path or name)
        assert target.exists(), path
        if anchor:
            assert anchor in {
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                for heading in re.findall(r"^#+ (.*)", target.read_text(), re.M)
            }
