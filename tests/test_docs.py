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

import gateway
import gateway.plugins
from gateway.admin.routes import PROBES, ROUTES
from gateway.cli import main
from gateway.cli.demo.api import create_api
from gateway.config.schema import json_schema
from gateway.server.loading import load
from tests.support.programs import GATEWAY, ROOT, free_port, npm_package, program, running
from tests.support.shop import Shop, things

PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
MANUAL = "\n".join(PAGES.values())
SCHEMA = json_schema(load({"languages": ["en"]}).registry)


def blocks(kind, text=MANUAL):
    return re.findall(rf"^```{kind}\n(.*?)^```", text, re.M | re.S)


def test_the_tutorial_and_what_follows_it():
    ports = {"9000": str(free_port()), "8080": str(free_port())}
    server = f"{program('node')} {npm_package('json-server')}/lib/cli/bin.js"
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    program("curl")
    session = "".join(blocks("console", PAGES["tutorial.md"] + PAGES["translating.md"]))
    steps = (
        re.sub("9000|8080", lambda match: ports[match[0]], session)
        .replace("npx json-server@0.17.4", server)
        .split("$ ")[1:]
    )
    assert len(steps) > 15
    with ExitStack() as stack:
        for step in steps:
            command, *expected = step.splitlines()
            if command.endswith("&"):
                port = int(re.search(r"--port (\d+)", command)[1])
                stack.enter_context(running(shlex.split(command[:-1]), port, env=environment))
                continue
            result = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
            assert result.returncode == 0, (command, result.stderr)
            assert [line for line in expected if line not in result.stdout + result.stderr] == [], result.stdout


def test_the_commands_of_the_other_pages(stage, cli):
    port = free_port()
    ours = {"http://127.0.0.1:9000": stage.serve(create_api()), "8080": str(port), "0.0.0.0": "127.0.0.1"}
    text = re.sub("|".join(map(re.escape, ours)), lambda match: ours[match[0]], "".join(blocks("sh")))
    lines = re.findall(r"^locale-gateway (.*)", text, re.M)
    init, purge, serve = sorted(map(shlex.split, lines))
    Path("sites.yaml").write_text(cli(*init).stdout + "users: [{name: ops, token: t, admin: true}]\n")
    with running([*GATEWAY, *serve], port):
        assert stage.client(f"http://127.0.0.1:{port}").get("/de/api/articles/1").headers["content-language"] == "de"
        assert cli(*purge, env={"LOCALE_GATEWAY_TOKEN": "t"}).stdout == "Purged articles 1.\n"
    assert json.loads(cli("schema").stdout) == json.loads(json.dumps(SCHEMA))


@pytest.mark.parametrize("text", [*blocks("yaml"), (ROOT / "sites.yaml").read_text()], ids=lambda text: text[:20])
def test_configurations_are_valid_and_fit_the_schema(cli, text):
    text += "" if "languages:" in text else "languages: [en, de]\n"
    Path("sites.yaml").write_text(text)
    assert "is valid" in cli("check", env={name: name for name in re.findall(r"%env\((\w+)", text)}).stdout
    jsonschema.validate(yaml.safe_load(text), SCHEMA)


@pytest.mark.parametrize(
    "wrong", [{"upstraem": "x"}, {"resources": {"r": {"translations": {"type": "rows"}}}}, {"cache": {"ttl": "soon"}}]
)
def test_the_schema_finds_mistakes(wrong):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid({"languages": ["en"], **wrong})


def test_the_python_examples(proxy):
    Path("sites.yaml").write_text("upstream: http://127.0.0.1:9\nlanguages: [en]\n")
    for code in blocks("python", PAGES["tutorial.md"] + PAGES["README.md"]):
        exec(code, names := {})
        assert callable(names["app"])
    Path("shout.py").write_text(*blocks("python", PAGES["plugins.md"]))
    client = proxy(Shop(), plugins="shout.py", resources=things(translations="shout"))
    assert client.get("/de/api/things/1").json() == {"id": 1, "title": "Chair!", "price": 5, "language": "de"}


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
                heading.lower().replace(" ", "-") for heading in re.findall(r"^#+ (.*)", target.read_text(), re.M)
            }
