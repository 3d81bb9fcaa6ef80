"""Real WordPress, translated by real Apertium."""

import base64
import json
import re
import shlex
from pathlib import Path

import pytest

from tests.admin.translator import Translator
from tests.support.content_servers import real_server, relay_to
from tests.support.programs import ROOT, eventually, program, serving
from tests.support.stage import Api

pytestmark = pytest.mark.xdist_group("apertium")
README = (ROOT / "README.md").read_text()
POSTS = "/wp-json/wp/v2/posts"
CONTENT = (
    '<p>Dear {name}, you have %s new messages. Read <a href="https://example.org/a?b=1&amp;c=2">the red book</a> and '
    '<a href="/never">give</a> <a href="/up">up</a>.</p>'
    '<figure><img src="/boat.png" alt="A small boat"><figcaption>The *big* house</figcaption></figure>'
    '<p>Read the book and do not <a href="/x">give</a> up.</p><pre><code>the red house</code></pre>'
)


@pytest.fixture(scope="module")
def apertium():
    program("apertium")
    with real_server("apertium") as (url, _):
        yield url


@pytest.fixture(scope="module")
def wordpress():
    program("php")
    with real_server("wordpress") as (url, lines):
        yield url, {"Authorization": "Basic " + base64.b64encode(lines[-1].removeprefix("Basic ").encode()).decode()}


def init(cli, url):
    return cli("init", url, "--languages", "en,es").stdout


def fixed_parts(post):
    return re.findall(r'(?:href|src)="[^"]*"|\{name\}|%s|<code>.*?</code>', post["content"]["rendered"])


def test_three_commands_give_every_post_in_spanish(stage, cli, wordpress, apertium):
    url, context = wordpress
    english = stage.client(url)
    new = english.post(
        POSTS, json={"title": "The red house", "content": CONTENT, "status": "publish"}, headers=context
    ).json()
    Path("sites.yaml").write_text(init(cli, f"{url}/wp-json/"))
    assert ", 0 held back" in cli("translate", "--engine", "apertium", "--url", apertium, "--publish").stdout
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        posts = {post["id"]: post for post in client.get(f"/es{POSTS}?per_page=100").json()}
        target, answer = re.findall(r"^```http\nGET (\S+)\n\n(.*?)^```", README, re.M | re.S)[0]
        assert client.get(target).json() == json.loads(answer.replace("https://blog.example", url))
    originals = english.get(f"{POSTS}?per_page=100").json()
    assert len(posts) == len(originals) > 70
    for original in originals:
        spanish = posts[original["id"]]
        assert [name for name in ("title", "content", "excerpt") if spanish[name] == original[name]] == []
        assert fixed_parts(spanish) == [x.replace('href="/', 'href="/es/') for x in fixed_parts(original)]
    assert posts[new["id"]]["title"]["rendered"] == "La casa roja"
    for words in ("el libro rojo</a>", "mensajes nuevos", 'alt="Un bote pequeño"'):
        assert words in posts[new["id"]]["content"]["rendered"]


def test_a_running_gateway_follows_new_and_edited_posts(stage, cli, wordpress, apertium):
    url, context = wordpress
    seen = []
    engine = stage.serve(stage.recorded(relay_to(apertium), seen))
    machine = {"engine": "apertium", "url": engine, "auto": True, "publish": True}
    users = "users: [{name: ops, token: a-token-of-some-length, admin: true}]"
    Path("sites.yaml").write_text(f"{init(cli, url + POSTS)}machine: {json.dumps(machine)}\n{users}\n")
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        eventually(lambda: json.loads(cli("status", "--json").stdout)["posts"]["es"]["missing"] == 0, 90)
        post = {"title": "The green door", "content": "<p>The dog sleeps.</p><p>The cat eats.</p>", "status": "publish"}
        path = f"{POSTS}/{client.post(POSTS, json=post, headers=context).json()['id']}"
        eventually(lambda: all(words in client.get("/es" + path).text for words in ("La puerta verde", "El gato come")))
        eventually(lambda: "The" not in client.get("/es" + path).json()["excerpt"]["rendered"])
        seen.clear()
        client.post(path, json={"content": "<p>The dog sleeps.</p><p>The boat is big.</p>"}, headers=context)
        eventually(lambda: client.get("/es" + path).text.count("bote es grande") == 2)
        # The paragraph, and the excerpt that WordPress makes of all paragraphs.
        assert [one.path for one in seen].count("/translate") == 2

        stage.client(url).post(path, json={"title": "The white horse"}, headers=context)
        client.post("/_gateway/purge", headers={"Authorization": "Bearer a-token-of-some-length"}).raise_for_status()
        eventually(lambda: "El caballo blanco" in client.get("/es" + path).text)


def test_links_stay_on_their_words(site, apertium):
    pairs = {
        "The <a>cat</a> drinks milk.": ["gato"],
        "The <a>red</a> <a>house</a> is here.": ["casa", "roja"],
        "A <a>big white</a> house.": ["blanca grande"],
        "Read <a>the <b>new</b> guide</a> today.": ["la guía <b>nueva</b>"],
        "The <a>red</a> house and the red door.": ["roja"],
    }
    bodies = [f"<p>{text}</p>".replace("<a>", '<a href="/">') for text in (*pairs, "We <a>will</a> go.")]
    machine, languages = {"engine": "apertium", "url": apertium}, ["en", {"locale": "es", "fallbackType": "fallback"}]
    records = ({"body": body} for body in bodies)
    client = site(*records, engine=None, machine=machine, languages=languages, users=[])
    assert "1 held back: the link <a1> is empty (things/6/" in client.translate("--publish").stdout
    found = [re.findall('<a href="/">(.*?)</a>', record["body"]) for record in client.get("/es/api/things").json()]
    assert found == [*pairs.values(), ["will"]]


def test_error_marks_do_not_reach_readers(site, apertium):
    machine = {"engine": "apertium", "url": apertium, "publish": True}
    titles = ("Canola is a plant", "The position of the label")
    client = site(*titles, engine=None, machine=machine, languages=["en", "es"], users=[])
    assert "2 translated" in client.translate().stdout
    assert [record["title"] for record in client.get("/es/api/things").json()] == [
        "El Canola es una planta",
        "La puesto de la sello",
    ]


def test_the_manual(stage, cli, apertium):
    manual = (ROOT / "docs/machine.md").read_text().replace("http://127.0.0.1:2737", apertium)
    articles = [{"id": 1, "title": "Hello World"}, {"id": 2, "title": "Good night"}]
    url = stage.serve(Api({"/articles": articles, "/articles/1": articles[0], "/articles/2": articles[1]}))
    Path("sites.yaml").write_text(init(cli, f"{url}/articles"))
    steps = "".join(re.findall(r"^```console\n(.*?)^```", manual, re.M | re.S)).split("$ ")[1:]
    assert len(steps) > 4
    with serving("sites.yaml") as process:
        for command, *expected in map(str.splitlines, steps):
            name, *words = shlex.split(command.replace("http://127.0.0.1:8080", ""))
            output = stage.client(process.url).get(words[-1]).text if name == "curl" else cli(*words).stdout
            assert [line for line in expected if line not in output] == [], output

    Path("capitals.py").write_text(*re.findall(r"^```python\n(.*?)^```", manual, re.M | re.S))
    Path("sites.yaml").write_text(Path("sites.yaml").read_text() + "plugins: capitals.py\n")
    articles[0]["title"] = "Tea & {cake}"
    cli("translate", "--engine", "capitals", "--publish")
    assert "'TEA & {cake}' <- es from store, machine-made (capitals)" in cli("explain", "/es/articles/1").stdout


def test_a_changed_price_reaches_readers_and_never_as_the_old_one(stage, cli, wordpress, apertium):
    url, context = wordpress
    machine = {"engine": "apertium", "url": apertium, "auto": True, "publish": True, "updateStale": True}
    users = "users: [{name: ana, token: a-token-of-some-length, edit: all}]"
    Path("sites.yaml").write_text(f"{init(cli, url + POSTS)}machine: {json.dumps(machine)}\n{users}\n")
    content = "<p>The market is new.</p><p>A ticket costs {} euros.</p>"
    persons = "La entrada vale 20 euros."
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        post = {"title": "Tickets", "content": content.format(20), "status": "publish"}
        number = client.post(POSTS, json=post, headers=context).json()["id"]
        page = Translator(client, {"Authorization": "Bearer a-token-of-some-length"}, "es", "posts")

        def paragraph():
            return next(
                row for row in page.rows(number) if row["field"] == "content.rendered" and "euros" in row["original"]
            )

        page.send("publish", paragraph(), persons, number)

        def spanish():
            return client.get(f"/es{POSTS}/{number}").json()["content"]["rendered"]

        def has_new_price():
            text = spanish()
            assert "20" not in text
            return "90 euros" in text and "ticket costs" not in text

        assert persons in spanish()
        client.post(
            f"{POSTS}/{number}", json={"content": content.format("about 90")}, headers=context
        ).raise_for_status()
        eventually(has_new_price)
        assert (paragraph()["published"]["engine"], paragraph()["former"]["text"]) == ("apertium", persons)
