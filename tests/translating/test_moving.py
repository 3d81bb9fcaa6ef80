"""`import --match text`: from one installation to another, whose ids differ."""

import json
from pathlib import Path

import pytest
import yaml

from tests.support.shop import EDITOR, GERMAN_EDITOR, USERS, Shop, stored_things
from tests.support.stage import Api

FIELDS = ["title", "teaser", "slug", "tags", {"body": "html"}, "blocks[].text"]


@pytest.fixture
def installation(proxy, cli, tmp_path):
    def start(name, records, api=None, fields=FIELDS, **more):
        settings = stored_things(fields=fields, **({"slug": "slug"} if "slug" in fields else {})) | more
        client = proxy(api or Shop(records), store=f"sqlite:///{tmp_path}/{name}.db", **settings)
        Path(f"{name}.yaml").write_text(yaml.safe_dump(client.config))
        client.run = lambda *arguments, **options: cli(*arguments, "-c", f"{name}.yaml", **options)
        client.german = lambda record: client.get(f"/de/api/things/{record}").json()

        def store(record, values, headers=EDITOR, code="de", **query):
            path = f"/_gateway/translations/things/{record}/{code}"
            client.put(path, json=values, headers=headers, params=query).raise_for_status()

        def made():
            """Who made each text and draft, by its translation."""
            units = json.loads(client.run("export", "--locale", "de", "--format", "json", "-o", "-").stdout)["units"]
            return sorted(
                (json.dumps(unit["target"]), mode, made.get("author"), made.get("engine"), made.get("previous"))
                for unit in units
                for mode, made in unit.get("madeBy", {}).items()
                if mode != "check"
            )

        client.store, client.made = store, made
        return client

    return start


def records_on(host, first_id):
    body = f'<p>Read <a href="https://{host}/a">the post</a>.</p><p>Yes</p><p>It costs 5 euros.</p><p>Yes</p>'
    records = [
        {"title": "Post", "slug": "post", "teaser": "About letters", "tags": ["Mail"], "body": body},
        {"title": "Post", "slug": "post-2", "teaser": f"Fences, see https://{host}/fences."},
        {"title": "Post", "slug": "post-3", "teaser": "Not begun", "blocks": [{"id": first_id * 7, "text": "Block"}]},
        {"title": "Chair", "slug": "chair", "body": "<p>One.</p><p>Two.</p>"},
    ]
    return [{"id": first_id + number, **record} for number, record in enumerate(records)]


@pytest.mark.parametrize("name", ["de.po", "de.xlf", "de.xliff2", "de.json", "all.csv", "all.xlsx"])
def test_each_text_arrives_in_its_record_with_its_state_and_its_author(installation, name):
    records = records_on("staging.test", 1)
    staging = installation("staging", records)
    body = '<p>Lies <a href="https://staging.test/a">den Beitrag</a>.</p><p>Ja</p><p>Es kostet 5 Euro.</p><p>Doch</p>'
    staging.store(1, {"title": "Post", "slug": "briefe", "teaser": "Über Briefe", "tags": ["Brief"], "body": body})
    staging.store(1, {"teaser": "Von Briefen"}, GERMAN_EDITOR, mode="draft")
    fences = {"title": "Pfosten", "slug": "pfosten", "teaser": "Zäune, siehe https://staging.test/fences."}
    staging.store(2, fences, GERMAN_EDITOR)
    staging.store(3, {"blocks": [{"id": 7, "text": "Klotz"}]})
    staging.store(4, {"title": "Stuhl", "body": "<p>Eins und zwei.</p>"})
    records[0]["body"] = records[0]["body"].replace("5 euros", "<b>6</b> euros")
    records[3]["title"] = "Armchair"
    if name.startswith("all"):
        staging.store(2, {"title": "Poteau"}, code="fr")
    staging.run("export", "--locale", name.partition(".")[0], "-o", name)

    moved = records_on("www.test:8443", 2)
    moved[0]["body"] = moved[0]["body"].replace("5 euros", "<b>6</b> euros")
    moved[3]["title"] = "Armchair"
    moved[1]["slug"] = "post-9"
    production = installation("production", moved[::-1])
    result = production.run("import", name, "--match", "text")
    assert "0 unmatched" in result.stdout, result.stderr
    assert production.run("status", "--json").stdout == staging.run("status", "--json").stdout
    assert repr(production.made()) == repr(staging.made()).replace("staging.test", "www.test:8443")
    assert {"ana", "bo"} == {author for _, _, author, _, _ in production.made()}
    assert production.german(2)["body"] == (
        '<p>Lies <a href="https://www.test:8443/a">den Beitrag</a>.</p><p>Ja</p><p>It costs <b>6</b> euros.</p><p>Doch</p>'
    )
    assert production.german("pfosten") == {"id": 3, **fences, "teaser": "Zäune, siehe https://www.test:8443/fences."}
    assert (production.german(4)["title"], production.german(5)["title"]) == ("Post", "Armchair")
    assert production.run("import", name, "--match", "text").stdout.startswith("0 new, 0 changed")


def export_with(installation, *translations):
    """Each is a title, its translation, and a teaser."""
    records = [{"id": n, "title": title, "teaser": teaser} for n, (title, _, teaser) in enumerate(translations, 1)]
    staging = installation("staging", records, fields=["title", "teaser"])
    for number, (_, translation, _) in enumerate(translations, 1):
        staging.store(number, {"title": translation})
    staging.run("export", "--locale", "de", "-o", "de.json")
    return staging


def test_records_that_cannot_be_recognized_get_what_the_file_agrees_on(installation):
    export_with(
        installation, ("Post", "Pfosten", ""), ("Post", "Beitrag", ""), ("Post", "Beitrag", ""), ("A", "B", "x")
    )
    records = [{"id": 1, "title": "Post"}, {"id": 2, "title": "A", "teaser": "x"}]
    records += [{"id": 3, "title": "A"}, {"id": 4, "title": "A"}]
    production = installation("production", records, fields=["title", "teaser"])
    production.store(4, {"title": "Eigenes"})
    result = production.run("import", "de.json", "--match", "text")
    assert "the file has 2 translations of it, so this one is a draft" in result.stderr
    assert [production.german(n)["title"] for n in (1, 2, 3, 4)] == ["Post", "B", "B", "Eigenes"]
    assert ('"Beitrag"', "draft", "ana", None, None) in production.made()


def test_a_machines_mark_comes_along_but_not_over_a_persons_text_or_after_an_edit(installation):
    export_with(installation, ("Chair", "Stuhl", ""), ("Table", "Tisch", ""), ("Lamp", "Lampe", ""))
    text = Path("de.json").read_text().replace('"author":"ana"', '"author":"machine:deepl","engine":"deepl"')
    Path("de.json").write_text(text.replace('"note"', '"machine":true,"note"').replace("Lampe", "Leuchte"))
    records = [{"id": 7, "title": "Chair"}, {"id": 8, "title": "Table"}, {"id": 9, "title": "Lamp"}]
    production = installation("production", records, fields=["title"])
    production.store(8, {"title": "Tafel"})
    assert "has a person's translation" in production.run("import", "de.json", "--match", "text").stderr
    assert [(value, author.partition(":")[0], engine) for value, _, author, engine, _ in production.made()] == [
        ('"Leuchte"', "cli", None),
        ('"Stuhl"', "machine", "deepl"),
        ('"Tafel"', "ana", None),
    ]


def test_a_stale_text_whose_provenance_is_lost_is_only_a_draft(installation):
    production = installation("production", [{"id": 7, "title": "Chair"}], fields=["title"])
    Path("de.csv").write_text(
        "key,source,target,stale,made by\nthings/1/title,Chair,Tisch,yes,{cut\nthings/2/title,,X,,\n"
    )
    assert "it has no original" in production.run("import", "de.csv", "--match", "text").stderr
    assert (production.german(7)["title"], production.made()[0][:2]) == ("Chair", ('"Tisch"', "draft"))


def upload(client, token):
    query = {"name": "de.json", "match": "text"}
    headers = {"Authorization": f"Bearer {token}"}
    return client.post("/_gateway/import", params=query, content=Path("de.json").read_bytes(), headers=headers)


@pytest.mark.parametrize(
    ("token", "mode", "author"),
    [("t-all", "published", "zed"), ("t-de", "published", "bo"), ("t-agency", "draft", "agency")],
)
def test_only_an_admins_upload_names_other_authors(installation, token, mode, author):
    export_with(installation, ("Chair", "Stuhl", ""))
    Path("de.json").write_text(Path("de.json").read_text().replace('"ana"', '"zed"'))
    users = [*USERS, {"name": "agency", "token": "t-agency", "edit": "de", "publish": []}]
    production = installation("production", [{"id": 7, "title": "Chair"}], fields=["title"], users=users)
    assert upload(production, token).json()["new"] == 1
    assert production.made() == [('"Stuhl"', mode, author, None, None)]


def test_an_upload_neither_finds_nor_replaces_what_the_upstream_hides_from_its_user(installation):
    export_with(installation, ("Secret", "Geraten", ""), ("Members only", "Maske", ""), ("Absent", "Fehlt", ""))

    def listed(request):
        if request.headers.get("x-role") == "guest":
            return [{"id": 8, "title": "Members only"}]
        return [{"id": 7, "title": "Secret"}, {"id": 8, "title": "The hidden plan"}]

    def item(request):
        return next(x for x in listed(request) if request.url.path.endswith(str(x["id"])))

    users = [*USERS, {"name": "cy", "token": "t-guest", "edit": "de", "upstreamHeaders": {"X-Role": "guest"}}]
    production = installation("production", [], Api({"/api/things": listed, "*": item}), ["title"], users=users)
    production.store(8, {"title": "Der geheime Plan"})
    answer = upload(production, "t-guest")
    assert sorted(line.rpartition(": ")[2] for line in answer.json()["unmatched"]) == [
        "no record has this text",
        "no record has this text",
        "the upstream does not show you its text",
    ]
    assert ("geheim" in answer.text, production.made()) == (
        False,
        [('"Der geheime Plan"', "published", "ana", None, None)],
    )


def test_a_translation_with_a_link_of_its_own_stays_in_its_record(installation):
    export_with(installation, ("See https://a.test/x", "Siehe https://de.a.test/x", "Ours"))
    records = [
        {"id": 5, "title": "See https://new.test/x", "teaser": "Ours"},
        {"id": 6, "title": "See https://b.test/x"},
    ]
    production = installation("production", records, fields=["title", "teaser"])
    production.run("import", "de.json", "--match", "text")
    assert [production.german(n)["title"] for n in (5, 6)] == ["Siehe https://de.a.test/x", "See https://b.test/x"]


@pytest.mark.parametrize(("ids", "is_advised"), [((7, 8, 9), True), ((2, 3, 1), True), ((1, 2, 9), False)])
def test_an_import_by_id_says_first_that_the_ids_seem_to_be_others(installation, ids, is_advised):
    titles = ["Oak", "Pine", "Fir"]
    staging = installation("staging", [{"id": n, "title": x} for n, x in enumerate(titles, 1)], fields=["title"])
    for number, title in enumerate(["Eiche", "Kiefer", "Tanne"], 1):
        staging.store(number, {"title": title})
    staging.run("export", "--locale", "de", "-o", "site.po")
    records = [{"id": n, "title": x} for n, x in zip(ids, titles, strict=True)]
    said = installation("production", records, fields=["title"]).run("import", "site.po").stderr
    first = next(line for line in said.splitlines() if line.startswith("warning: site.po"))
    assert ("--match text" in first) == is_advised


def test_a_row_that_is_typed_over_is_reported_once_for_all_languages(installation):
    client = installation("one", [{"id": 1, "title": "Oak"}], fields=["title"], languages=["en", "de", "fr"])
    Path("all.csv").write_text("key,en,de,fr\nthings/1/title,Eiche,,\n")
    assert client.run("import", "all.csv").stderr.count("typed over") == 1


def test_a_warning_names_its_language_where_the_file_has_several(installation):
    client = installation("one", [{"id": 1, "title": "20 oaks"}], fields=["title"], languages=["en", "de", "fr"])
    Path("all.csv").write_text("key,de,fr\nthings/1/title,20 Eichen,30 chênes\n")
    assert "it has 30 where the original has 20 (in fr)" in client.run("import", "all.csv").stderr
