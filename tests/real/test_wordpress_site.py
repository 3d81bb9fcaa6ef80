"""The manual's front end on a real WordPress, from `init`'s unedited file."""

import os
import re
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, urljoin, urlsplit

import httpx
import pytest
import yaml

from tests.real.sitemaps import valid_sitemap
from tests.support.content_servers import real_server
from tests.support.journey import ADMIN, Journey, command, german, journey
from tests.support.ports import free_port
from tests.support.programs import ROOT, eventually, running, serving
from tests.support.stage import client_for

pytestmark = pytest.mark.xdist_group("wordpress-site")
API = "/wp-json/wp/v2"
GREEK = "καλημέρα"
HIDDEN = ("Secret plan", "Rough draft")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html = html
        self.language = None
        self.links = []
        self.alternates = {}
        self.switcher = {}
        self.menu = []
        self.is_in_menu = False
        self.texts = []
        self.feed(html)

    def handle_data(self, data):
        self.texts.append(data)

    def handle_endtag(self, tag):
        self.is_in_menu &= tag != "menu"

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        if tag == "html":
            self.language = attributes["lang"]
        elif tag == "menu":
            self.is_in_menu = True
        elif self.is_in_menu and tag == "a":
            self.menu.append(attributes["href"])
        elif "hreflang" in attributes:
            (self.alternates if tag == "link" else self.switcher)[attributes["hreflang"]] = attributes["href"]
        elif tag in ("a", "form"):
            self.links.append(attributes.get("href") or attributes["action"])


@dataclass
class Website:
    journey: Journey
    front_end: httpx.Client
    editor: httpx.Client
    """It writes to WordPress, behind the gateway's back."""
    folder: Path
    ids: dict = field(default_factory=dict)

    @property
    def url(self):
        return self.journey.url

    def visit(self, url):
        """The front end stands for WordPress's own host."""
        return self.front_end.get(url.removeprefix(self.url))

    def page(self, url):
        answer = self.visit(url)
        assert answer.status_code == 200, url
        return Page(answer.text)

    def leads_to(self, former, present):
        answer = self.visit(former)
        return (answer.status_code, answer.headers.get("location")) == (301, self.url + present)

    def translate(self, resource, title, texts):
        path = f"/_gateway/translations/{resource}/{self.ids[title]}/de"
        answer = self.journey.gateway.put(path, json=texts, headers=ADMIN)
        assert answer.is_success, answer.text


def add_content(editor, url):
    """Gives the ids by title."""
    ids = {}

    def add(kind, title, **members):
        named = {"name": title} if kind in ("categories", "courses") else {"title": title, "status": "publish"}
        ids[title] = editor.post(f"{API}/{kind}", json=named | members).raise_for_status().json()["id"]
        return ids[title]

    add("pages", "Notes", content="<p>Notes from the quay.</p>")
    about = add("pages", "About us", content="<p>Who we are.</p>")
    crew = add("pages", "The crew", parent=about, content='<p>Back to <a href="/about-us/">the start</a>.</p>')
    add("pages", "The captain", parent=crew, content="<p>She steers.</p>")
    fruit = add("categories", "Fruit", parent=2, description=f'See <a href="{url}/apple-harvest/">the harvest</a>.')
    pears = add("categories", "Pears", parent=fruit)
    add("recipes", "Pear tart", content="<p>Bake it.</p>", courses=[add("courses", "Dessert")])
    add("posts", "Good morning", slug=GREEK, content="<p>The sun is up.</p>", categories=[pears])
    add("posts", "Λιμάνι &lt;b&gt; news", content="<p>All is calm.</p>")
    add("posts", HIDDEN[0], status="private", content="<p>Tell no one.</p>")
    add("posts", HIDDEN[1], status="draft", slug="rough-draft", content="<p>Not yet.</p>")
    targets = (
        f"{url}/about-us/the-crew/the-captain/#hat",
        "/about-us/the-crew/?from=guide",
        f"{url}/{GREEK}/",
        f"{url}/{quote(GREEK)}",
        f"{url}/category/food/fruit/",
        f"{url}/recipe/pear-tart/",
        f"{url}/wp-login.php?action=lostpassword",
        f"{url}/wp-content/uploads/map.pdf",
        "https://example.org/about-us/",
    )
    add("posts", "A guide", content="".join(f'<p>Go <a href="{target}">there</a>.</p>' for target in targets))
    editor.post(f"{API}/settings", json={"description": "Boats & their people"}).raise_for_status()
    menu = editor.post(f"{API}/menus", json={"name": "Main menu"}).raise_for_status().json()["id"]
    own = {"title": "Start here", "url": "/apple-harvest/", "attr_title": "Our best story"}
    for item in (own, {"type": "post_type", "object": "page", "object_id": about, "menu_order": 2}):
        editor.post(f"{API}/menu-items", json={"menus": menu, **item}).raise_for_status()
    add("navigation", "Footer", content='<!-- wp:navigation-link {"label":"Read on","url":"/notes/"} /-->')
    return ids


@contextmanager
def front_end(gateway_url):
    port = free_port()
    arguments = [sys.executable, "-B", "-m", "uvicorn", "--app-dir", ROOT / "docs", "front_end:app", "--port", port]
    environment = {**os.environ, "GATEWAY_URL": str(gateway_url), "NO_PROXY": "127.0.0.1"}
    with running(arguments, port, env=environment), client_for(f"http://127.0.0.1:{port}") as client:
        yield client


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wordpress-site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RECIPES", "1")
        patch.setenv("YOAST", "1")
        with (
            real_server("wordpress") as (url, lines),
            client_for(url, auth=tuple(lines[-1].split()[-1].split(":"))) as editor,
        ):
            ids = add_content(editor, url)
            password = next(editor.auth.auth_flow(httpx.Request("GET", url))).headers["authorization"]
            patch.setenv("UPSTREAM_AUTHORIZATION", password)
            patch.setenv("MENU_AUTHORIZATION", password)
            started = command(
                folder, "init", f"{url}/wp-json/", "--languages", "en,de", "-H", f"Authorization: {password}"
            )
            with (
                journey(
                    folder, url, "/wp-json/", edit=lambda config: config.update(yaml.safe_load(started.stdout))
                ) as own,
                front_end(own.gateway.base_url) as client,
            ):
                yield Website(own, client, editor, folder, ids)


def in_german(path):
    return f"/de{german(path)}"


def crawl(site):
    """Gives the German pages by address, and every link on them."""
    pages = {}
    links = []
    waiting = [f"{site.url}/de/"]
    while waiting:
        url = waiting.pop()
        if url not in pages:
            pages[url] = site.page(url)
            found = [urljoin(url, link) for link in pages[url].links]
            links += found
            waiting += [link.partition("#")[0] for link in found if link.startswith(f"{site.url}/de/")]
    return pages, links


def english_in(site, texts):
    """The words that are not the translation of an exported one. The languages' titles are their codes."""
    exported = " ".join(text for _, _, text in site.journey.exported)
    return set(re.findall("[A-Za-z]+", " ".join(texts))) - {"en", "de", *re.findall("[A-Za-z]+", german(exported))}


def test_the_editors_password_is_for_the_menus_alone(site):
    config = site.journey.config
    with_headers = {name for name, resource in config["resources"].items() if "toolHeaders" in resource}
    assert (with_headers, "toolHeaders" in config["upstream"]) == ({"menus", "menu-items"}, False)
    assert site.journey.gateway.get(f"/de{API}/menu-items").status_code == 401


def test_the_title_the_tagline_and_the_menus_are_german(site):
    page = site.page("/de/")
    assert set(map(german, ("Harbour", "Boats & their people", "Start here", "About us"))) < set(page.texts)
    assert page.menu == [in_german("/apple-harvest/"), site.url + in_german("/about-us/")]
    [blocks] = site.journey.get(f"{API}/navigation").json()
    assert [x for x in (german("Read on"), in_german("/notes/")) if x not in blocks["content"]["rendered"]] == []


@pytest.mark.parametrize(("path", "name"), [("posts/5", "Apple harvest"), ("categories/3", "Building work")])
def test_yoasts_texts_are_german_and_are_not_searched(site, path, name):
    record = site.journey.get(f"{API}/{path}").json()
    head = record["yoast_head_json"]
    page, crumbs, person = head["schema"]["@graph"]
    assert {head["title"], head["og_title"], page["name"]} == {german(f"{name} - Harbour")}
    assert {head["description"], head["og_description"]} == {german("Worth a voyage")}
    assert [german(crumb["name"]) for crumb in crumbs["itemListElement"]] == ["Home", name]
    assert (german(head["og_site_name"]), head["canonical"], person["name"]) == (
        "Harbour",
        record["link"],
        "Ada Fielding",
    )
    assert site.journey.get(f"{API}/{path.partition('/')[0]}?search={german('voyage')}").json() == []


def test_init_names_the_addresses(site):
    config = site.journey.config
    keys = {
        name: tuple(resource.get(key) for key in ("slug", "slugFrom", "url", "links"))
        for name, resource in config["resources"].items()
    }
    of_yoast = ["yoast_head_json.canonical", "yoast_head_json.og_url"]
    assert keys == {
        **dict.fromkeys(("posts", "pages"), ("slug", "title.rendered", "link", of_yoast)),
        **dict.fromkeys(("categories", "tags"), ("slug", "name", "link", of_yoast)),
        "recipes": ("slug", "title.rendered", "link", None),
        "courses": ("slug", "name", "link", None),
        "menu-items": (None, None, None, ["url"]),
        **dict.fromkeys(("comments", "users"), (None, None, None, ["link"])),
        **dict.fromkeys(("media", "search", "site", "menus", "navigation"), (None,) * 4),
    }
    assert config["website"] == f"{site.url}/"


def test_a_crawl_stays_in_german_and_all_alternates_point_back(site):
    pages, links = crawl(site)
    assert {link.removeprefix(site.url) for link in links if not link.startswith(f"{site.url}/de/")} == {
        "/wp-admin/",
        "/wp-login.php?action=lostpassword",
        "/wp-content/uploads/map.pdf",
        "https://example.org/about-us/",
    }
    assert {page.language for page in pages.values()} == {"de"}
    assert english_in(site, [text for page in pages.values() for text in page.texts]) == set()
    assert {
        in_german("/about-us/the-crew/the-captain/"),
        in_german("/good-morning/"),
        f"/de/category{german('/food/fruit/pears/')}",
        f"/de/recipe{german('/pear-tart/')}",
        f"/de/course{german('/dessert/')}",
        f"/de/{quote('λιμάνι')}-b-{german('news')}/",
    } < {url.removeprefix(site.url) for url in pages}

    plain = {url: page for url, page in pages.items() if not urlsplit(url).query}
    for url, page in plain.items():
        english = site.page(page.alternates["en"])
        assert (page.alternates["de"], page.switcher) == (url, page.alternates)
        assert (english.language, english.alternates) == ("en", page.alternates)

    listed = valid_sitemap(site.visit("/sitemap.xml").text)
    assert len(listed) > 180
    assert [url for url, alternates in listed.items() if url not in alternates.values()] == []
    del plain[f"{site.url}/de/"]
    assert {url: page.alternates for url, page in plain.items()} == {url: listed[url] for url in plain}
    assert [url for url in listed.keys() - pages.keys() if "/de/" in url and site.visit(url).status_code != 200] == []


def test_links_keep_their_query_and_fragment(site):
    assert site.page(in_german("/a-guide/")).links[2:6] == [
        site.url + in_german("/about-us/the-crew/the-captain/") + "#hat",
        in_german("/about-us/the-crew/") + "?from=guide",
        site.url + in_german("/good-morning/"),
        site.url + in_german("/good-morning/"),
    ]


def test_a_comment_leads_to_its_post_in_german(site):
    [comment] = site.journey.get(f"{API}/comments").json()
    assert comment["link"] == site.url + in_german("/hello-world/") + "#comment-1"


def test_the_search_goes_by_the_german(site):
    assert site.page(f"/de/?search={german('harvest')}").links[2:] == [site.url + in_german("/apple-harvest/")]
    assert site.page("/de/?search=harvest").links[2:] == []
    assert site.page(f"/de/?search={german('bake')}").links[2:] == [f"{site.url}/de/recipe{german('/pear-tart/')}"]


def test_a_new_translation_ends_the_cached_search(site):
    assert site.page("/de/?search=birnenkuchen").links[2:] == []
    site.translate("recipes", "Pear tart", {"title.rendered": "Birnenkuchen"})
    eventually(lambda: "Birnenkuchen" in site.page("/de/?search=birnenkuchen").texts)


def test_titles_and_searches_are_escaped(site):
    for url in ("/de/", f"/de/{quote('λιμάνι')}-b-{german('news')}/", "/de/?search=<b>"):
        html = site.page(url).html
        assert (re.search("&lt;[bo]&gt;", html) is not None, re.search("<[bo]>", html)) == (True, None)


@pytest.mark.parametrize("slug", [GREEK, quote(GREEK).lower(), german("good-morning")])
def test_the_greek_post_is_found_by_its_slugs(site, slug):
    found = site.journey.get(f"{API}/posts?slug={quote(slug)}&_fields=id,slug").json()
    assert found == [{"id": site.ids["Good morning"], "slug": german("good-morning")}]
    assert site.leads_to(f"/de/{GREEK}/", in_german("/good-morning/"))


def test_a_post_that_is_written_back_changes_no_link(site):
    path = f"{API}/posts/{site.ids['A guide']}"
    credentials = site.editor.auth

    def stored():
        post = site.editor.get(f"{path}?context=edit").json()
        return post["content"], post["slug"], post["link"]

    before = stored()
    read = site.journey.get(path).json()
    bodies = (read, {"content": read["content"]["rendered"]}, {"slug": read["slug"]})
    for base in ("/de", ""):
        statuses = [site.journey.gateway.post(base + path, json=x, auth=credentials).status_code for x in bodies]
        assert (statuses, stored()) == ([409] * 3, before)

    editable = site.journey.gateway.get(f"/de{path}?context=edit", auth=credentials).json()
    raw = {"content": editable["content"]["raw"], "sticky": False}
    site.journey.gateway.post(f"/de{path}?context=edit", json=raw, auth=credentials).raise_for_status()
    assert stored() == before


def test_links_alone_are_not_written_back(site):
    """No text of this post is translated."""
    post = {"title": "Links", "status": "publish", "content": '<p><a href="/apple-harvest/">Apples</a></p>'}
    path = f"{API}/posts/{site.editor.post(f'{API}/posts', json=post).json()['id']}"
    read = {"content": site.journey.get(path).json()["content"]["rendered"]}
    assert in_german("/apple-harvest/") in read["content"]
    statuses = [site.journey.gateway.post(x + path, json=read, auth=site.editor.auth).status_code for x in ("/de", "")]
    assert (statuses, site.editor.get(f"{path}?context=edit").json()["content"]["raw"]) == ([409, 409], post["content"])


def test_a_private_post_and_a_draft_show_nowhere(site):
    """Their titles are translated, and a public page links to them."""
    gateway = site.journey.gateway
    rows = "".join(f"{site.ids[title]},{german(title)}\n" for title in HIDDEN)
    (site.folder / "hidden.csv").write_text(f"id,title.rendered\n{rows}")
    import_as_editor(site, "hidden.csv", "--resource", "posts", "--locale", "de")
    slugs = [title.lower().replace(" ", "-") for title in HIDDEN]
    content = "".join(f'<p><a href="/{slug}/">Soon</a></p>' for slug in slugs)
    notes = f"{API}/pages/{site.ids['Notes']}"
    gateway.post(notes, json={"content": content}, auth=site.editor.auth).raise_for_status()
    for title in HIDDEN:
        own = gateway.get(f"/de{API}/posts/{site.ids[title]}?_alternates=1", auth=site.editor.auth).json()
        assert german(title) in own["title"]["rendered"]

    assert site.page(in_german("/notes/")).links[2:] == [f"/de/{slug}/" for slug in slugs]
    shown = site.visit("/sitemap.xml").text + site.page("/de/").html
    for title, slug in zip(HIDDEN, slugs, strict=True):
        assert [text for text in (title, german(title), slug, german(slug)) if text in shown] == []
        paths = (f"/{slug}/", f"/de/{slug}/", in_german(f"/{slug}/"))
        assert [site.visit(path).status_code for path in paths] == [404] * 3
        assert site.journey.get(f"{API}/posts?slug={german(slug)}").json() == []
        assert site.page(f"/de/?search={german(title)}").links[2:] == []


def test_a_post_that_becomes_private_loses_its_addresses(site):
    [post] = site.editor.get(f"{API}/posts?slug=tide-table-01").json()
    path = f"{API}/posts/{post['id']}"
    site.journey.gateway.post(path, json={"status": "private"}, auth=site.editor.auth).raise_for_status()
    for address in ("/tide-table-01/", in_german("/tide-table-01/")):
        eventually(lambda address=address: resolved(site.journey.gateway, address) is None)
        assert address not in site.visit("/sitemap.xml").text


def test_every_former_address_leads_to_the_present_one(site):
    gateway = site.journey.gateway
    english = ["/about-us/the-crew/the-captain/"]
    translated = [in_german(english[0])]

    def check():
        for addresses in (english, translated):
            *former, present = addresses
            eventually(lambda present=present: site.visit(present).status_code == 200)
            assert [address for address in former if not site.leads_to(address, present)] == []
        alternates = {"en": site.url + english[-1], "de": site.url + translated[-1]}
        eventually(lambda: site.page(translated[-1]).alternates == alternates)
        eventually(lambda: f"{alternates['de']}#hat" in site.page(in_german("/a-guide/")).links)

    site.translate("pages", "The captain", {"slug": "kapitänin"})
    translated.append(in_german("/about-us/the-crew/") + "kapit%C3%A4nin/")
    check()

    site.translate("pages", "About us", {"slug": "wir"})
    translated.append(f"/de/wir/{german('the-crew')}/kapit%C3%A4nin/")
    check()

    captain = f"{API}/pages/{site.ids['The captain']}"
    gateway.post(captain, json={"slug": "skipper"}, auth=site.editor.auth).raise_for_status()
    english.append("/about-us/the-crew/skipper/")
    check()

    site.editor.post(f"{API}/pages/{site.ids['About us']}", json={"slug": "who"}).raise_for_status()
    gateway.post("/_gateway/purge", headers=ADMIN).raise_for_status()
    english.append("/who/the-crew/skipper/")
    check()

    site.editor.post(captain, json={"parent": site.ids["About us"]}).raise_for_status()
    gateway.post("/_gateway/purge", headers=ADMIN).raise_for_status()
    english.append("/who/skipper/")
    translated.append("/de/wir/kapit%C3%A4nin/")
    check()


def test_a_parent_that_is_renamed_behind_the_gateways_back_is_followed_without_a_purge(site):
    """This takes up to two `ttl`, so a second gateway on the same store has a short one."""
    quick = site.folder / "quick.yaml"
    quick.write_text((site.folder / "sites.yaml").read_text() + "cache: {ttl: 1}\n")
    former = "/category/food/fruit/pears/"
    translated = f"/de/category{german('/food/fruit/pears/')}"
    with serving(quick) as process, client_for(process.url) as gateway:
        assert resolved(gateway, former) == site.url + former
        site.editor.post(f"{API}/categories/2", json={"slug": "meals"}).raise_for_status()
        eventually(lambda: resolved(gateway, former) == f"{site.url}/category/meals/fruit/pears/")
        assert resolved(gateway, translated) == site.url + translated
    assert site.leads_to(former, "/category/meals/fruit/pears/")


def resolved(gateway, address):
    return gateway.get("/_gateway/resolve", params={"url": address}).json().get("url")


def import_as_editor(site, *arguments):
    """With the keys that docs/recipes.md names for drafts and private posts."""
    config = yaml.safe_load((site.folder / "sites.yaml").read_text())
    request = next(site.editor.auth.auth_flow(httpx.Request("GET", site.url)))
    config["upstream"]["toolHeaders"] = {"Authorization": request.headers["authorization"]}
    config["resources"]["posts"]["toolQuery"] = "status=publish,draft,private"
    (site.folder / "editor.yaml").write_text(yaml.safe_dump(config))
    assert "2 new" in command(site.folder, "import", "-c", "editor.yaml", *arguments).stdout
