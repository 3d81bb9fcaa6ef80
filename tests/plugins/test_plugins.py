import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gateway import ConfigError
from gateway.config import extensions
from tests.support.programs import ROOT
from tests.support.shop import ROWS, Shop, stored_things, things, titles


def example(name):
    return [str(ROOT / "plugins" / f"{name}.py")]


def test_the_pseudo_language(front):
    shop = Shop([{"id": 1, "title": "Sit <b class='x'>on</b> {chair}", "price": "five"}])
    languages = ["en", {"locale": "en_XA", "base": "/pseudo/"}, "de"]
    client = front(
        shop, plugins=example("pseudo"), languages=languages, resources=things(translations=["pseudo", ROWS])
    )
    assert client.get("/pseudo/api/things/1").json() == {
        "id": 1,
        "title": "[Šít <b class='x'>óñ</b> {chair}~~~~~~~~~~]",
        "price": "five",
    }
    assert titles(client.get("/de/api/things")) == ["Stuhl"]


def test_the_sql_table(front, tmp_path):
    with closing(sqlite3.connect("legacy.db")) as database, database:
        database.execute("CREATE TABLE texts (thing INTEGER, lang TEXT, title TEXT, price INTEGER)")
        database.execute("INSERT INTO texts VALUES (1, 'de', 'Stuhl', 0), (2, 'fr', 'Table fr', 0)")
    source = {
        "type": "sql-table",
        "url": f"sqlite:///{tmp_path}/legacy.db",
        "table": "texts",
        "parent": "thing",
        "language": "lang",
    }
    client = front(
        Shop([*Shop().records, {"id": "1 OR 1=1", "title": "x"}]),
        plugins=example("sql_table"),
        resources=things(translations=source),
    )
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table", "x"]
    assert client.get("/fr/api/things").json() == [{"id": 2, "title": "Table fr", "price": 9}]
    with pytest.raises(ConfigError, match="did you mean 'table'"):
        front(Shop(), plugins=example("sql_table"), resources=things(translations={**source, "tabel": "x"}))


def test_the_text_direction(front):
    shop = Shop([{"id": 1, "title": "Chair", "teaser": "Comfy"}], [{"of": 1, "lang": "ar", "title": "كرسي"}])
    client = front(shop, plugins=example("text_direction"), languages=["en", "ar"], resources=things())
    assert client.get("/ar/api/things/1").json()["_dir"] == {"title": "rtl", "teaser": "ltr"}


ALL_KINDS = """
import asyncio
from gateway.plugins import Dialect, Paging, Shape, Source, json_response

class Terse(Dialect):
    select = ("query:l",)
    shape = "boxed"

    def language(self, site, selector, given):
        return 1 / 0 if given == ["boom"] else super().language(site, selector, given)

    def error(self, problem):
        return json_response({"oops": problem.status}, problem.status)

class Upper(Source):
    async def lookup(self, lookup):
        if "3" in lookup.records:
            raise KeyError("three")
        if "4" in lookup.records:
            return {"de": {"4": "no mapping"}}
        await asyncio.sleep(5 if "5" in lookup.records else 0)
        return {code: {i: {"title": r["title"].upper()} for i, r in lookup.records.items()} for code in lookup.codes}

def hook(localized):
    localized.record["share"] = 6 // (localized.record["id"] - 2)

def register(registry):
    registry.add_dialect("terse", Terse())
    registry.add_shape("boxed", Shape(records=("box",), item="box", pagings=(Paging(param="p"),)))
    registry.add_source("upper", Upper)
    registry.add_hook(hook)
"""
BOXES = {"*": lambda request: {"box": {"id": int(request.url.path[-1]), "title": "Chair"}}}
SITE = {
    "dialect": "terse",
    "upstream": {"timeout": 0.5},
    "resources": {"things": {"item": "/api/things/{id}", "fields": "title", "translations": "upper"}},
}


@pytest.mark.parametrize(
    ("target", "status", "logged"),
    [
        ("1?l=boom", 500, "plugin mine.py, line 10: ZeroDivisionError"),
        ("2?l=de", 500, "plugin mine.py, line 25: ZeroDivisionError"),
        ("3?l=fr", 503, "source upper of things: plugin mine.py, line 18: KeyError"),
        ("4?l=de", 200, "source upper of things: TypeError"),
        ("5?l=fr", 503, "source upper of things: TimeoutError"),
    ],
)
def test_a_failing_plugin_is_named_and_costs_one_request(proxy, warnings, target, status, logged):
    Path("mine.py").write_text(ALL_KINDS)
    client = proxy(BOXES, plugins=["mine.py"], **SITE)
    response = client.get(f"/api/things/{target}")
    assert (response.status_code, response.json().get("oops", 200)) == (status, status)
    [line] = warnings()
    assert logged in line
    assert client.get("/api/things/1?l=de").json() == {"box": {"id": 1, "title": "CHAIR", "share": -6}}


def test_an_entry_point(proxy, monkeypatch, tmp_path):
    Path("installed_plugin.py").write_text(ALL_KINDS)
    Path("installed-1.0.dist-info").mkdir()
    Path("installed-1.0.dist-info/METADATA").write_text("Name: installed\nVersion: 1.0\n")
    Path("installed-1.0.dist-info/entry_points.txt").write_text(
        "[locale_gateway.plugins]\nmine = installed_plugin:register\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(extensions, "installed", extensions.installed.__wrapped__)
    assert proxy(BOXES, **SITE).get("/api/things/1?l=de").json()["box"]["title"] == "CHAIR"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "there is no file"),
        ("x = 1", "register"),
        ("\nimport nowhere", "line 2: ModuleNotFoundError"),
        ("def register(r): r.add_source('a', 1)", "subclass of Source"),
    ],
)
def test_a_plugin_that_cannot_be_loaded_is_a_mistake(cli, text, words):
    Path("sites.yaml").write_text("languages: [en]\nplugins:\n  - mine.py\n")
    if text:
        Path("mine.py").write_text(text)
    message = cli("check", status=1).stderr
    assert message.startswith("sites.yaml:3: plugins[0]: cannot load mine.py")
    assert words in message


ENGINE = """
from gateway.plugins import Engine, EngineBusy, EngineError, Options

class ReverseOptions(Options):
    fail_with: str = ""

class Reverse(Engine):
    Options = ReverseOptions
    was_busy = False

    async def translate(self, texts, source, target):
        if not self.was_busy:
            self.was_busy = True
            raise EngineBusy("warming up", wait=0)
        if self.options.fail_with:
            raise {"error": EngineError, "bug": KeyError}[self.options.fail_with](f"no luck with {self.key}")
        return [f"{source}>{target} {text[::-1]}" for text in texts]

def register(registry):
    registry.add_engine("reverse", Reverse)
"""


def test_an_engine(proxy, cli):
    Path("reverse.py").write_text(ENGINE)
    client = proxy(Shop(), plugins="reverse.py", machine={"engine": "reverse", "key": "s3cret"}, **stored_things())
    for kind, message in (
        ("error", "reverse: no luck with ***"),
        ("bug", "reverse: plugin reverse.py, line 16: KeyError('no luck with ***')"),
    ):
        client.config["machine"]["failWith"] = kind
        client.save()
        assert message in cli("translate", status=1).stderr
    del client.config["machine"]["failWith"]
    client.save()
    assert "reverse: warming up; trying again" in cli("translate", "--publish").stderr
    assert client.get("/de/api/things/1").json()["title"] == "en-US>de-DE riahC"


@pytest.mark.parametrize("method", ["def __init__(self, _)", "def lacks(self)", "async def close(self)"])
@pytest.mark.parametrize("auto", [False, True])
def test_an_engine_that_fails_elsewhere_is_named_without_its_key(stage, cli, method, auto):
    faulty = f"    {method}:\n        raise KeyError('s3cret')\n\n    async def translate"
    Path("reverse.py").write_text(ENGINE.replace("    async def translate", faulty))
    machine = {"engine": "reverse", "key": "s3cret", "auto": auto}
    config = {"upstream": stage.serve(Shop()), "languages": ["en", "de"], "plugins": "reverse.py", "machine": machine}
    Path("sites.yaml").write_text(json.dumps({**config, **stored_things()}))
    result = cli("translate", status=0 if "close" in method else 1)
    assert "plugin reverse.py, line 12: KeyError('***')" in result.stderr
