"""Rich text from the upstream, through translators' files and the store, to a reader."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gateway import ConfigError
from gateway.files.formats import format_of, read_units, written
from gateway.files.units import Reading
from gateway.model.language import Language
from tests.support.programs import ROOT, eventually, missing, program
from tests.support.shop import EDITOR, ROWS, USERS, Shop, things

ONE = "/_gateway/translations/things/1/de"
WORDS = "alder birch cedar elm fir hazel ivy juniper larch maple oak pine quince rowan spruce teak willow yew ash box".split()
FORMATS = {"po": "de.po", "xliff12": "de.xlf", "xliff20": "de.xlf", "csv": "de.csv", "tsv": "de.tsv", "json": "de.json"}
PLUGIN = re.search(r"```python\n(.*?)```", (ROOT / "docs/richtext.md").read_text(), re.S)[1]
LINKED = '<p>See <a href="/notes">all <b>notes</b></a> &amp; more.</p>'


def german(text):
    """Of HTML or of coded text: each run of words is marked."""
    return re.sub(r"(^|>)([^<>]*\w[^<>]*)", r"\1«\2»", text)


@pytest.fixture
def start(proxy, cli):
    def start(body, text_format="html", **more):
        shop = Shop([{"id": 1, "title": None, "body": body}])
        settings = {"fields": ["title", {"body": text_format}], "translations": "store", **more}
        client = proxy(
            shop, cache=False, users=USERS, dialect=settings.pop("dialect", "typo3"), resources=things(**settings)
        )
        client.record = shop.records[0]
        client.german = lambda: client.get("/de/api/things/1").json()["body"]
        client.counts = lambda: list(json.loads(cli("status", "--json").stdout)["things"]["de"].values())
        client.store = lambda values, query="": client.put(ONE + query, json=values, headers=EDITOR)
        client.save()
        return client

    return start


def exported(cli, name, *options):
    cli("export", "--locale", "de", "--format", name, "-o", FORMATS[name], *options)
    return read_units(Path(FORMATS[name]).read_bytes(), Reading(FORMATS[name]), name)


def send_back(cli, name, units, translate=german):
    for unit in units:
        unit.target, unit.draft, unit.stale, unit.codes = translate(unit.source), False, False, ()
    Path(FORMATS[name]).write_bytes(
        written(units, Language(0, "en", "en"), Language(1, "de", "de"), format_of("", name))
    )
    return cli("import", FORMATS[name], "--format", name)


@pytest.mark.parametrize("name", FORMATS)
def test_an_edited_article_needs_only_its_changed_paragraphs_translated(start, cli, name):
    parts = [f"<p>Paragraph on the {word}, which {word.upper()[::-1]} {n} grows.</p>" for n, word in enumerate(WORDS)]
    parts[3], parts[9] = LINKED, '<p><img src="old.png" alt=""> Beside a picture.</p>'
    client = start("\n".join(parts))
    assert send_back(cli, name, exported(cli, name)).stdout.startswith(
        "20 new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warn"
    )
    assert client.german().count("«") == 23

    parts[5] = parts[5].replace("grows", "thrives")
    parts.insert(12, "<p>Something altogether new.</p>")
    parts.insert(0, parts.pop(17))
    client.record["body"] = edited = "\n".join(parts).replace("old.png", "new.png").replace("/notes", "/all-notes")
    assert re.sub("[«»]", "", client.german()) == edited
    untranslated = [line for line in client.german().split("\n") if "«" not in line]
    assert untranslated == [parts[6], "<p>Something altogether new.</p>"]
    assert client.counts() == [19, 1, 1, 0]

    todo = exported(cli, name, "--only", "missing,stale")
    assert [unit.source for unit in todo] == [
        "Paragraph on the hazel, which LEZAH 5 thrives.",
        "Something altogether new.",
    ]
    assert cli("import", FORMATS[name], "--format", name).stdout.startswith("0 new, 0 changed, 1 unchanged")
    assert send_back(cli, name, todo).stdout.startswith("1 new, 1 changed")
    assert (re.sub("[«»]", "", client.german()), client.counts()) == (edited, [21, 0, 0, 0])


def test_xliff_has_inline_elements_and_says_where_a_segment_stands(start, cli):
    start(LINKED.replace("more", "more<br>x"))
    for name, elements in (("xliff12", ["g", "g", "x"]), ("xliff20", ["pc", "pc", "ph"])):
        [unit] = exported(cli, name)
        assert unit.source == "See <a1>all <b2>notes</b2></a1> & more<br3/>x."
        tree = ElementTree.parse("de.xlf")
        assert [element.tag.partition("}")[2] for element in tree.find(".//{*}source").iter()][1:] == elements
        assert tree.findtext(".//{*}note") == "The field body of things 1: paragraph, 1 of 1"
    assert [data.text for data in tree.iterfind(".//{*}data")][:2] == ['<a href="/notes">', "</a>"]


@pytest.mark.parametrize(
    ("name", "schema"), [("xliff12", "xliff-core-1.2-strict.xsd"), ("xliff20", "xliff-core-2.0.xsd")]
)
def test_xliff_is_valid_by_its_schemas(start, cli, name, schema):
    """Debian's package of Symfony's translation component has the schemas that OASIS publishes."""
    folder = Path("/usr/share/php/Symfony/Component/Translation/Resources/schemas")
    if not folder.is_dir():
        missing("php-symfony-translation is not installed")
    Path(schema).write_text(
        re.sub(r'schemaLocation="[^"]*xml\.xsd"', f'schemaLocation="{folder}/xml.xsd"', (folder / schema).read_text())
    )
    rich = '<p>Run <code>x</code> <span title="A \x01 hint">now</span> <img src="a.png" alt="A &lt;b1&gt;"> or\x02 never.</p>'
    client = start(LINKED + rich + "<p>A third <em>one</em>.</p>")
    client.record["title"] = "Plain & simple"
    linked, *_, third = [unit for unit in exported(cli, name) if unit.key.field != "title"]
    client.store({linked.key.field: "<a1>Notizen</a1>"})
    client.store({third.key.field: "<b7>Schief</i1>"}, "?mode=draft")
    client.record["body"] = client.record["body"].replace("more", "much more")
    assert sum(bool(unit.target) for unit in exported(cli, name)) == 2
    result = subprocess.run(
        [program("xmllint"), "--nonet", "--noout", "--schema", schema, "de.xlf"], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr


def test_pairs_that_a_tool_has_split_and_marked(start, cli):
    client = start(LINKED)
    exported(cli, "xliff12")
    target = '<mrk mtype="seg"><bpt id="a1">[a]</bpt>Notizen<ept id="a1">[/a]</ept> &lt;i&gt;</mrk>'
    Path("de.xlf").write_text(Path("de.xlf").read_text().replace("<target>", f"<target>{target}"))
    cli("import", "de.xlf")
    assert client.german() == '<p><a href="/notes">Notizen</a> &lt;i&gt;</p>'


def test_a_segment_is_text_and_its_own_codes(start, cli):
    client = start(LINKED)
    [unit] = exported(cli, "json")
    lost = send_back(cli, "json", [unit], lambda source: "Ohne Link")
    assert ("it is a draft, since it loses the link <a1>" in lost.stderr, client.german()) == (True, LINKED)
    refused = client.store({unit.key.field: "Ohne Link"})
    assert (refused.status_code, "can only be a draft" in refused.text) == (400, True)
    client.store({unit.key.field: "<script>x</script> <a1>Notizen</a1>"})
    assert client.german() == '<p>&lt;script&gt;x&lt;/script&gt; <a href="/notes">Notizen</a></p>'
    assert client.get(ONE, headers=EDITOR).json() == {"body": client.german()}
    assert list(client.get(ONE + "?segments", headers=EDITOR).json()) == [unit.key.field]


def test_an_outdated_segment_takes_the_present_codes(start):
    client = start('<p>Before you go, please read <a href="/a">the long guide</a> twice.</p>')
    client.store({"body": '<p>Lesen Sie <a href="/a">die Anleitung</a>.</p>'})
    client.record["body"] = '<p>Before you <b>go</b>, please read <a href="/b">the long guide</a> twice.</p>'
    assert client.german() == '<p>Lesen Sie <a href="/b">die Anleitung</a>.</p>'
    client.record["body"] = client.record["body"].replace("twice", '<a href="/c">twice</a>')
    assert client.german() == client.record["body"]


@pytest.mark.parametrize("text_format", ["html", "markdown"])
@pytest.mark.parametrize(
    "evil", ["<script>go()</script>", "<img src=x onerror=go()>", '<a href="java&#115;cript:go()">x</a>']
)
def test_a_whole_translation_may_add_no_script(start, cli, text_format, evil):
    client = start("Plain words.", text_format, dialect="strapi", update="patch")
    assert client.store({"body": f"Worte {evil}"}).status_code == 400
    assert (
        client.put("/api/things/1?locale=de", json={"data": {"body": f"Worte {evil}"}}, headers=EDITOR).status_code
        == 400
    )
    Path("de.json").write_text(json.dumps({"1": {"body": f"Worte {evil}"}}))
    assert "adds" in cli("import", "de.json", status=1).stderr
    assert client.gateway.runtime.store.inventory() == []


@pytest.mark.parametrize(("href", "counts"), [("/notes", [2, 0, 0, 0]), ("/de/notizen", [1, 0, 0, 0])])
def test_whole_translations_from_before_the_field_had_a_format(start, cli, href, counts):
    original, whole = f"<h2>Notes</h2>{LINKED}", f'<h2>Notizen</h2><p>Siehe <a href="{href}"><b>Notizen</b></a>.</p>'
    start(original, "text").store({"body": whole})
    client = start(original)
    assert (client.german(), client.counts(), client.get(ONE, headers=EDITOR).json()) == (
        whole,
        counts,
        {"body": whole},
    )

    client.record["body"] = original + "<p>New.</p>"
    is_split = href == "/notes"
    assert (client.german(), client.counts()) == (
        (whole + "<p>New.</p>", [2, 0, 1, 0]) if is_split else (client.record["body"], [0, 1, 0, 0])
    )
    if is_split:
        assert send_back(cli, "po", exported(cli, "po", "--only", "missing")).stdout.startswith("1 new, 0 changed")
        assert (client.german(), client.counts()) == (whole + "<p>«New.»</p>", [3, 0, 0, 0])


def test_a_field_has_segments_or_a_whole_translation(start, cli):
    client = start(LINKED)
    units = exported(cli, "po")
    send_back(cli, "po", units)
    by_segments, whole = client.german(), '<p><a href="/de">Anders</a></p>'
    client.store({"body": whole})
    assert "since its field has a whole translation" in send_back(cli, "po", units).stderr
    assert client.store({units[0].key.field: "<a1>Eins</a1>"}).status_code == 409
    assert (client.german(), client.counts()) == (whole, [1, 0, 0, 0])
    cli("restore", "things", "1")
    eventually(lambda: client.german() == by_segments)
    assert client.counts() == [1, 0, 0, 0]


def test_a_document_that_is_read_and_sent_back_changes_only_what_was_edited(start):
    def blocks(*texts):
        return [{"type": "paragraph", "children": [{"type": "text", "text": text}]} for text in texts]

    english = ["The first of the paragraphs.", "The second of the paragraphs.", "The third of the paragraphs."]
    client = start(blocks(*english), "strapi-blocks", dialect="strapi")
    for sent in (["Eins.", *english[1:]], ["Eins.", "Zwei.", english[2]]):
        answer = client.put("/api/things/1?locale=de", json={"data": {"body": blocks(*sent)}}, headers=EDITOR)
        assert answer.json()["body"] == blocks(*sent)
    assert client.counts() == [2, 0, 1, 0]
    assert client.put("/api/things/1", json={"data": {"body": client.german()}}).status_code == 409


def test_each_segment_falls_back_along_the_chain(proxy):
    languages = ["en", "de", {"locale": "de_CH", "fallbackType": "fallback", "fallbacks": "de"}]
    shop = Shop([{"id": 1, "body": "A *big* street.\n\nA small town.\n\nA far sea.\n"}])
    Path("de.po").write_text(
        'msgid "A <i1>big</i1> street."\nmsgstr "Eine <i1>große</i1> Straße."\n\nmsgid "A small town."\nmsgstr "Ein Ort."\n'
    )
    Path("de-CH.po").write_text('msgid "A <i1>big</i1> street."\nmsgstr "Eine <i1>grosse</i1> Strasse."\n')
    source = {"type": "files", "path": "{code}.po", "match": "text"}
    client = proxy(shop, languages=languages, resources=things(fields={"body": "markdown"}, translations=source))
    assert client.get("/de-CH/api/things/1").json()["body"] == "Eine *grosse* Strasse.\n\nEin Ort.\n\nA far sea.\n"


@pytest.mark.parametrize(
    "masked", ["", "<p>The boats came in.</p>", "<p>The boats came in.</p><p>The secret is that…</p>"]
)
def test_hidden_paragraphs_stay_hidden(start, masked):
    client = start("<p>The boats came in.</p><p>The secret is that they were empty.</p>", missingFields="empty")
    client.store({"body": "<p>Die Boote kamen.</p><p>Das Geheimnis: Sie waren leer.</p>"})
    client.record["body"] = masked
    assert client.german() == masked.replace("The boats came in", "Die Boote kamen")


@pytest.mark.parametrize(
    ("text_format", "original", "empty"),
    [
        ("html", "<p>Words</p>", "<p><br></p>"),
        (
            "prosemirror",
            {"type": "doc", "content": [{"type": "paragraph", "content": [{"type": "text", "text": "Words"}]}]},
            {"type": "doc", "content": [{"type": "paragraph"}]},
        ),
    ],
)
def test_an_empty_editor_document_falls_back(front, text_format, original, empty):
    shop = Shop([{"id": 1, "body": original}], [{"of": 1, "lang": "de", "body": empty}])
    client = front(shop, resources=things(fields={"body": text_format}, translations=ROWS))
    assert client.get("/de/api/things/1").json()["body"] == original


def test_search_and_sort_go_by_the_visible_text(front):
    bodies = ['<h2 class="zebra">K&auml;se und <b>Wei</b>n</h2>', "<p>Apfel</p>", "<div>Zebra</div>"]
    shop = Shop(
        [{"id": n, "body": "x"} for n in (1, 2, 3)],
        [{"of": n, "lang": "de", "body": x} for n, x in enumerate(bodies, 1)],
    )
    client = front(shop, resources=things(fields={"body": "html"}, shape={"search": "q"}))
    queries = ("q=zebra", "q=käse+wein", "q=div", "body__icontains=und+wein", "body=Apfel", "sort=body")
    assert [[x["id"] for x in client.get(f"/de/api/things?{query}").json()] for query in queries] == [
        [3],
        [1],
        [],
        [1],
        [2],
        [2, 1, 3],
    ]


@pytest.mark.parametrize("large", ["<p>x</p>" * 300_000, "<div>" * 200 + "Words"], ids=["size", "depth"])
def test_a_document_past_a_limit_is_served_untranslated(start, warnings, large):
    client = start("<p>Words</p>")
    client.store({"body": "<p>Worte</p>"})
    client.record["body"] = "<p>Words</p>" + large
    assert [client.german() == client.record["body"] for _ in range(2)] == [True, True]
    assert len([line for line in warnings() if "things 1: body is served untranslated" in line]) == 1


def test_explain_shows_each_segment_and_idle_paths(start, cli):
    client = start("<p>The market opens at nine.</p><p>Come.</p>", fields=[{"body": "html"}, "tilte"])
    client.store({"body": "<p>Um neun.</p><p>Kommt.</p>"})
    client.record["body"] = "<p>The Market opens, at nine</p><p>Come.</p><h2>New</h2>"
    said = cli("explain", "/de/api/things/1").stdout
    assert re.findall(r"#\w+ (\(.*)", said) == [
        "(paragraph): 'Um neun.' <- de from store, stale",
        "(paragraph): 'Kommt.' <- de from store",
        "(heading 2): 'New' <- the upstream; it is missing",
    ]
    for output in (said, cli("status").stderr, cli("export", "--locale", "de", "-o", "de.po").stderr):
        assert "things: the path tilte matches nothing in any record" in output


def test_side_loads_are_translated_and_never_dropped(front, cli):
    included = [
        {"type": "people", "id": "1", "name": "The smith"},
        {"type": "people", "id": "2", "name": "The baker"},
        {"type": "tags", "id": "1", "name": "News"},
    ]
    thing = {"id": 1, "title": "Chair"}
    api = {
        "/api/things": {"data": [thing], "included": included},
        "/api/things/1": {"data": thing, "included": included},
    }
    resources = things(
        translations="store", shape={"records": "data", "item": "data"}, sideLoads={"included[type=people]": "people"}
    )
    client = front(api, users=USERS, resources={**resources, "people": {"shape": "plain", "fields": ["name"]}})
    for target, texts in (("things/1", {"title": "Chaise"}), ("people/1", {"name": "Le forgeron"})):
        assert client.put(f"/_gateway/translations/{target}/fr", json=texts, headers=EDITOR).is_success
    for path in api:
        assert [one["name"] for one in client.get("/fr" + path).json()["included"]] == [
            "Le forgeron",
            "The baker",
            "News",
        ]
    client.put("/_gateway/translations/people/2/fr", json={"name": "Le boulanger"}, headers=EDITOR)
    assert "Le boulanger" in client.get("/fr/api/things/1").text


def test_a_plugins_format(proxy):
    Path("lines.py").write_text(PLUGIN)
    shop = Shop([{"id": 1, "body": "One\nTwo"}])
    client = proxy(
        shop, plugins="lines.py", users=USERS, resources=things(fields={"body": "lines"}, translations="store")
    )
    client.put(ONE, json={"body": "Eins\nZwei"}, headers=EDITOR)
    client.patch("/api/things/1", json={"body": "Two\nThree\nOne"})
    assert client.get("/de/api/things/1").json()["body"] == "Zwei\nThree\nEins"
    with pytest.raises(ConfigError, match=r"fields\[0\]: unknown format 'htlm'; did you mean 'html'"):
        proxy(shop, resources=things(fields=[{"body": "htlm"}]))


def test_a_body_that_was_assembled_along_a_chain_is_guarded(proxy):
    languages = ["en", "de", {"locale": "de_CH", "fallbackType": "fallback", "fallbacks": "de"}]
    shop = Shop([{"id": 1, "body": "<p>One fine day.</p><p>Two fine cats.</p>"}])
    client = proxy(
        shop, languages=languages, users=USERS, resources=things(fields={"body": "html"}, translations="store")
    )
    client.put(ONE, json={"body": "<p>Ein Tag.</p><p>Zwei Katzen.</p>"}, headers=EDITOR)
    client.put(ONE + "-CH", json={"body": "<p>One fine day.</p><p>Zwei Büsi.</p>"}, headers=EDITOR)
    swiss = client.get("/de-CH/api/things/1").json()
    assert (swiss["body"], client.put("/api/things/1", json=swiss).status_code) == (
        "<p>Ein Tag.</p><p>Zwei Büsi.</p>",
        409,
    )


def test_short_paragraphs_that_are_sent_back_untranslated_stay_missing(start):
    client = start("<p>One.</p><p>Two.</p><p>Three.</p>")
    for body, counts in (
        ("<p>Eins.</p><p>Two.</p><p>Three.</p>", [1, 0, 2, 0]),
        ("<p>Eins.</p><p>Zwei.</p><p>Three.</p>", [2, 0, 1, 0]),
    ):
        for _ in range(2):
            client.store({"body": body})
            assert client.counts() == counts


def test_links_follow_their_words(start):
    text = "<p>Write to {} or to {} if you have any questions about your order.</p>"
    sales, help_ = '<a href="/s">sales</a>', '<a href="/h">support</a>'
    client = start(text.format(sales, help_), stale="serve")
    client.store({"body": (translated := '<p>An <a href="/s">Verkauf</a> oder <a href="/h">Hilfe</a>.</p>')})
    for edited in (text.format(help_, sales), text.format(sales.replace("sales", "the shop"), help_)):
        client.record["body"] = edited
        assert client.german() == translated
    client.record["body"] = moved = text.format("sales", help_).replace("order", '<a href="/s">order</a>')
    assert client.german() == moved


def test_joined_paragraphs_lose_no_text(start):
    client = start("<p>Never mix bleach with ammonia, whatever you do.</p><p>Keep a window open.</p>", stale="serve")
    client.store({"body": "<p>Nie mischen.</p><p>Fenster auf.</p>"})
    client.record["body"] = joined = client.record["body"].replace("</p><p>", " ")
    assert client.german() == joined


def test_a_repeated_text_goes_by_what_stands_before_it(start):
    door, hours = "<h2>Door</h2><p>Open</p>", "<h2>Shop hours</h2><p>Open</p>"
    tuer, zeiten = "<h2>Tür</h2><p>Öffnen</p>", "<h2>Zeiten</h2><p>Geöffnet</p>"
    client = start(door + hours)
    client.store({"body": tuer + zeiten})
    for body, expected in ((hours, zeiten), (hours + door, zeiten + tuer)):
        client.record["body"] = body
        assert client.german() == expected


@pytest.mark.parametrize(
    ("text_format", "wrong"), [("html", ["<script>a()</script>"]), ("prosemirror", "Hallo"), ("strapi-blocks", 5)]
)
def test_a_value_of_another_type(start, cli, text_format, wrong):
    client = start(wrong, text_format)
    assert client.store({"body": wrong}).status_code == 400
    assert "the value at body is not of its format" in cli("status").stderr
