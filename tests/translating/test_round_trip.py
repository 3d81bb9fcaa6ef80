"""Export, translate, import, serve; change the original; see it stale; export just that."""

import csv
import io
import json
import re
import subprocess
from pathlib import Path

import pytest
from babel.messages.pofile import read_po, write_po

from tests.support.programs import eventually, json_server, program
from tests.support.shop import EDITOR, Shop, stored_things, things, titles


def translate_po(data):
    catalog = read_po(io.BytesIO(data))
    messages = [message for message in catalog if message.id]
    for message in messages:
        message.string = f"de {message.id}"
        message.flags.discard("fuzzy")
    write_po(out := io.BytesIO(), catalog)
    return out.getvalue(), len(messages)


def translate_xliff(data):
    text = re.sub(r'state="[\w-]+"', 'state="translated"', data.decode())
    text, count = re.subn(r"(<source>(.*?)</source>\s*<target[^>]*>).*?(</target>)", r"\1de \2\3", text)
    return text.encode(), count


def translate_csv(data):
    rows, out, count = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig")))), io.StringIO(), 0
    for row in rows:
        for column in [column for column in row if column.endswith(" (original)") and row[column]]:
            row[column.removesuffix(" (original)")], count = f"de {row[column]}", count + 1
    writer = csv.DictWriter(out, rows[0], delimiter=";")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode("utf-16"), count


def translate_json(data):
    document = json.loads(data)
    for unit in document["units"]:
        unit["target"] = f"de {unit['source']}"
    return json.dumps(document).encode(), len(document["units"])


FILES = {
    "po": ("de.po", translate_po),
    "xliff12": ("de.xlf", translate_xliff),
    "xliff20": ("de.xlf", translate_xliff),
    "csv": ("de.csv", translate_csv),
    "json": ("de.json", translate_json),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_whole_way_against_json_server(proxy, cli, tmp_path, kind):
    name, translate = FILES[kind]
    posts = [{"id": n, "title": f"Post {n} <b>&", "seo": {"text": "Same"}} for n in range(1, 31)]
    resource = {"list": "/posts", "item": "/posts/{id}", "shape": "json-server", "fields": ["title", "seo.text"]}

    def exported(*options):
        cli("export", "--locale", "de", "--format", kind, "-o", name, *options)
        if kind == "po":
            subprocess.run([program("msgfmt"), "--check", "-o", "de.mo", name], check=True)
        return translate(Path(name).read_bytes())

    def counts():
        return list(json.loads(cli("status", "--json").stdout)["posts"]["de"].values())

    with json_server(tmp_path, {"posts": posts}) as url:
        client = proxy(url, apiPrefix="/", resources={"posts": resource}, cache={"override": True})
        client.save()
        assert client.get("/de/posts").json() == posts
        translated, count = exported()
        assert (count, counts()) == (60, [0, 0, 60, 0])
        Path(name).write_bytes(translated)
        assert cli("import", name).stdout.startswith(
            "60 new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warnings"
        )
        german = [{**post, "title": f"de {post['title']}", "seo": {"text": "de Same"}} for post in posts]
        eventually(lambda: client.get("/de/posts").json() == german)

        client.patch("/posts/7", json={"title": "Posts 7 <b>&"})
        assert counts() == [59, 1, 0, 0]
        assert client.get("/de/posts/7").json() == {**german[6], "title": "Posts 7 <b>&"}
        translated, count = exported("--only", "missing,stale")
        assert count == 1
        # Sent back untouched, the file confirms nothing.
        assert cli("import", name).stdout.startswith("0 new, 0 changed, 1 unchanged")
        assert counts() == [59, 1, 0, 0]
        Path(name).write_bytes(translated)
        assert cli("import", name).stdout.startswith("0 new, 1 changed")
        eventually(lambda: client.get("/de/posts/7").json()["title"] == "de Posts 7 <b>&")
        assert counts() == [60, 0, 0, 0]


@pytest.fixture
def client(proxy):
    shop = Shop()
    client = proxy(shop, cache=False, **stored_things())
    client.shop = shop
    client.save()
    return client


def po(*entries, language="de"):
    texts = (
        f'{flag}msgctxt "things/{key}"\nmsgid "{source}"\nmsgstr "{target}"\n' for flag, key, source, target in entries
    )
    Path("in.po").write_text(f'msgid ""\nmsgstr "Language: {language}\\n"\n\n' + "\n".join(texts))
    return "in.po"


def test_one_bad_line_in_ten_thousand_imports_nothing(client, cli):
    entries = [("", f"{n}/title", "Chair", 'Stuhl"' if n == 2000 else "Stuhl") for n in range(1, 2501)]
    assert cli("import", po(*entries), status=1).stderr.startswith("in.po:8002: ")
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]


def test_a_dry_run_changes_nothing(client, cli):
    assert cli("import", po(("", "1/title", "Chair", "Stuhl")), "--dry-run").stdout.startswith("1 new")
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]


def test_fuzzy_is_a_draft_and_empty_is_skipped(client, cli):
    result = cli("import", po(("#, fuzzy\n", "1/title", "Chair", "Stuhl?"), ("", "2/title", "Table", "")))
    assert "1 new, 0 changed, 0 unchanged, 0 unmatched, 1 skipped" in result.stdout
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]
    assert client.get("/_gateway/translations/things/1/de?mode=draft", headers=EDITOR).json() == {"title": "Stuhl?"}
    assert '#, fuzzy\nmsgctxt "things/1/title"' in cli("export", "--locale", "de", "--format", "po", "-o", "-").stdout


def test_the_same_original_in_two_places(client, cli):
    client.shop.records[1]["title"] = "Chair"
    cli("import", po(("", "1/title", "Chair", "Stuhl"), ("", "2/title", "Chair", "Vorsitz")))
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Vorsitz"]
    twice = po(("", "1/title", "Chair", "a"), ("", "1/title", "Chair", "b"))
    assert "in.po:9: things/1/title has another translation on line 5" in cli("import", twice, status=1).stderr


def test_warnings_and_unmatched_units_are_named(client, cli):
    result = cli("import", po(("", "1/title", "Hi {name}", "Hallo"), ("", "1/price", "5", "6")))
    assert (
        "warning: in.po:5: things/1/title: it is of another original than the upstream has, so it is stale; it loses the placeholder {name}"
        in result.stderr
    )
    assert "unmatched: in.po:9: things/1/price: things has no such translatable field" in result.stderr


def test_a_table_without_originals_takes_them_from_the_upstream(client, cli):
    Path("in.csv").write_text("id,locale,title\n1,de_DE,Stuhl\n1,FR,Chaise\n9,de,Nichts\n2,en,Desk\n")
    assert cli("import", "in.csv").stdout.startswith("2 new, 0 changed, 0 unchanged, 2 unmatched")
    assert (titles(client.get("/fr/api/things")), titles(client.get("/api/things"))) == (["Chaise"], ["Chair", "Table"])
    client.shop.records[0]["title"] = "Stool"
    assert cli("import", "in.csv", "--locale", "fr").stdout.startswith(
        "0 new, 0 changed, 1 unchanged, 0 unmatched, 3 skipped"
    )
    assert cli("status").stdout.split("\n")[1].split() == ["things", "de", "0", "1", "1", "0"]


def test_the_language_must_be_clear(client, cli):
    assert (
        "the file is in fr, but de was asked for"
        in cli("import", po(("", "1/title", "a", "b"), language="fr"), "--locale", "de", status=1).stderr
    )
    assert "unknown language 'it'" in cli("import", po(("", "1/title", "a", "b"), language="it"), status=1).stderr
    Path("names.csv").write_text("id,title\n1,Stuhl\n")
    assert "use --locale" in cli("import", "names.csv", status=1).stderr
    cli("import", Path("names.csv").rename("names.de.csv"))
    assert titles(client.get("/de/api/things")) == ["Stuhl", "Table"]


def test_a_gettext_catalog_is_matched_by_text(client, cli):
    Path("de.po").write_text('msgid "Table"\nmsgstr "Tisch"\n\nmsgid "Lamp"\nmsgstr "Lampe"\n')
    assert cli("import", "de.po", "--resource", "things").stdout.startswith(
        "1 new, 0 changed, 0 unchanged, 1 unmatched"
    )
    assert titles(client.get("/de/api/things")) == ["Chair", "Tisch"]


@pytest.mark.parametrize("name", ["de.po", "de.xlf", "de.json"])
def test_structured_values_keep_their_type(client, cli, name):
    client.shop.records[:] = [{"id": 1, "title": [{"text": "Chair"}], "teaser": "[1]"}]
    cli("export", "--locale", "de", "-o", name)
    text = Path(name).read_text()
    filled = re.sub(
        r'(msgid (".+")\nmsgstr )""|(<source>(.*)</source>\s*<target>)|("source":(.*),"target":)""',
        lambda m: (m[1] or m[3] or m[5]) + (m[2] or m[4] or m[6]).replace("Chair", "Stuhl").replace("[1]", "[2]"),
        text,
    )
    Path(name).write_text(filled)
    cli("import", name)
    assert client.get("/de/api/things/1").json() == {"id": 1, "title": [{"text": "Stuhl"}], "teaser": "[2]"}
    assert json.loads(cli("status", "--json").stdout)["things"]["de"]["translated"] == 2


def test_a_file_past_the_limit(proxy, cli):
    proxy(Shop(), limits={"importFile": 10}, **stored_things()).save()
    assert "limits.importFile" in cli("import", po(), status=1).stderr


def test_a_resource_that_does_not_read_the_store(proxy, cli):
    proxy(Shop(), resources=things()).save()
    assert "add `type: store`" in cli("import", po(("", "1/title", "Chair", "Stuhl")), status=1).stderr
    assert json.loads(cli("status", "--json").stdout)["things"]["fr"] == {
        "translated": 1,
        "stale": 0,
        "missing": 1,
        "orphaned": 0,
    }
    assert not Path("translations.db").exists()


def test_commands_read_an_app_through_its_own_middleware(cli, monkeypatch):
    Path("sites.yaml").write_text(
        "languages: [en, de]\nresources:\n  things: {list: /api/things, shape: plain, embeds: {maker: makers}}\n"
        "  makers: {shape: plain, fields: [name]}\n"
    )
    Path("shop_app.py").write_text(
        "from contextlib import asynccontextmanager\nfrom fastapi import FastAPI, Request\nfrom gateway import LocaleMiddleware\n"
        "@asynccontextmanager\nasync def lifespan(app):\n    yield {'name': 'Acme'}\n"
        "app = FastAPI(lifespan=lifespan)\napp.add_middleware(LocaleMiddleware, config='sites.yaml')\n"
        "@app.get('/api/things')\ndef things(request: Request):\n    return [{'maker': {'id': 4, 'name': request.state.name}}]\n"
    )
    monkeypatch.syspath_prepend(".")
    assert "--app" in cli("status", status=1).stderr
    assert "MODULE:APP" in cli("status", "--app", "shop_app:nope", status=1).stderr
    assert (
        "makers,4,de,Acme"
        in cli("export", "--app", "shop_app:app", "--locale", "de", "--format", "csv", "-o", "-").stdout
    )
