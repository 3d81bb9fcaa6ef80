"""The shape `ghost` and the key `writes`, on a stand-in that answers as Ghost 6 does."""

import json
import re

import pytest
from starlette.responses import JSONResponse

from tests.support.products import CONTENT, EDITING, ghost_config
from tests.support.stage import Api

KEY = "0123456789abcdef"
OWNER = {"Authorization": "Bearer a-token-of-some-length"}
STAFF = {"Authorization": "Ghost signed"}
LARGEST_PAGE = 3


class Ghost(Api):
    """It knows the filters on ids, slugs, tags, `featured` and `updated_at`, joined by `+`."""

    def __init__(self, count):
        self.tags = [{"id": "t1", "name": "Food", "slug": "food"}]
        self.posts = [
            {
                "id": f"p{n}",
                "slug": f"post-{n}",
                "title": f"Post {n}",
                "html": f"<p>Body {n}</p>",
                "featured": n % 2 > 0,
            }
            for n in range(1, count + 1)
        ]
        self.settings = {"title": "The Valley Post", "navigation": [{"label": "About", "url": "/about/"}]}
        self.locked = set()
        self.admin_reads = True
        super().__init__({"*": self.answer})

    async def answer(self, request):
        path = re.sub("/(v[234]|canary)/", "/", request.url.path.lower())
        api, kind, *rest = path.strip("/").split("/")[2:]
        asked = request.query_params
        if api == "admin":
            return await self._admin(request, kind, rest)
        if asked.get("key") != KEY:
            return JSONResponse({"errors": [{"message": "Authorization failed"}]}, 403)
        if kind == "settings":
            return {"settings": self.settings, "meta": {}}
        records = {"posts": self.posts, "tags": self.tags}.get(kind, [])
        if rest:
            found = [self._shown(x, asked) for x in records if x["slug" if rest[0] == "slug" else "id"] == rest[-1]]
            return {kind: found} if found else JSONResponse({"errors": []}, 404)
        rules = re.findall(r"(\w+):(\[.*?]|[^+)]+)", asked.get("filter", ""))
        found = [self._shown(x, asked) for x in records if all(self._meets(x, *rule) for rule in rules)]
        page = int(asked.get("page", 1))
        limit = min(int(asked.get("limit", 15)), LARGEST_PAGE)
        pages = -(-len(found) // limit) or 1
        numbers = {"page": page, "limit": limit, "pages": pages, "total": len(found)}
        numbers |= {"next": page + 1 if page < pages else None, "prev": page - 1 or None}
        return {kind: found[(page - 1) * limit : page * limit], "meta": {"pagination": numbers}}

    def _meets(self, record, name, value):
        values = value.strip("[]").replace("'", "").split(",")
        if name == "tag":
            return "food" in values and record["featured"]
        return name != "updated_at" and str(record[name]).lower() in values

    def _shown(self, record, asked):
        shown = dict(record)
        if record["id"] in self.locked:
            shown |= {"html": "", "access": False}
        if "fields" in asked:
            shown = {name: value for name, value in shown.items() if name in asked["fields"].split(",")}
        if "tags" in asked.get("include", "") and "title" in record:
            shown["tags"] = self.tags if record["featured"] else []
        return shown

    async def _admin(self, request, kind, rest):
        if request.method == "GET" and not self.admin_reads:
            return JSONResponse({}, 405)
        if kind == "settings":
            texts = {name: x if type(x) is str else json.dumps(x) for name, x in self.settings.items()}
            return {"settings": [{"key": name, "value": text} for name, text in texts.items()]}
        post = next(x for x in self.posts if x["id"] == rest[0])
        if request.method == "PUT":
            post.update((await request.json())["posts"][0])
        return {"posts": [{**post, "tags": self.tags}]}


def site_of(front, count=7):
    ghost = Ghost(count)
    config = ghost_config(KEY)
    for resource in config["resources"].values():
        resource["list"] = resource.get("list", [])[:1]
    users = [{"name": "ana", "token": OWNER["Authorization"][7:], "edit": "all"}]
    client = front(ghost, **config, users=users, languages=["en", {"locale": "de", "fallbackType": "fallback"}])
    client.ghost = ghost

    def store(record, **texts):
        answer = client.put(f"/_gateway/translations/{record}/de", json=texts, headers=OWNER)
        assert answer.is_success, answer.text

    for n in range(1, 8):
        store(f"posts/p{n}", title=f"Artikel {8 - n}", slug=f"artikel-{n}", html=f"<p>Inhalt {n}</p>")
    store("tags/t1", name="Essen", slug="essen")
    store("settings/-", title="Die Talpost", **{"navigation[0].label": "Über uns"})
    return client


@pytest.fixture
def site(front):
    return site_of(front)


def get(site, path, **query):
    answer = site.get(f"/de{CONTENT}/{path}", params={"key": KEY, **query})
    assert (answer.status_code, answer.headers.get("x-locale-query")) == (200, None), answer.text
    return answer.json()


def test_a_sorted_page(site):
    numbers = {"page": 2, "limit": 3, "pages": 3, "total": 7, "next": 3, "prev": 1}
    assert get(site, "posts/", order="title asc", page=2, fields="slug") == {
        "posts": [{"slug": f"artikel-{n}"} for n in (4, 3, 2)],
        "meta": {"pagination": numbers},
    }


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("title:~'artikel 7'", [1]),
        ("title:~'post'", []),
        ("featured:false+(title:~'6',title:~'7')", [2]),
        ("tag:essen+title:-~'7'", [3, 5, 7]),
        ("tags.name:essen+title:-~'7'", [3, 5, 7]),
        ("slug:-post-2+featured:false", [4, 6]),
        ("slug:-[post-2,artikel-4]+featured:false", [6]),
        ("slug:[post-2,post-4]+slug:-post-2", [4]),
        ("slug:post-2,title:~'7'", [1, 2]),
        ("(title:~'zzz',tag:food)+title:-~'7'", [3, 5, 7]),
        ("slug:[artikel-4,artikel-1,artikel-2]", [4, 1, 2]),
        ("slug:[artikel-1,post-2,artikel-4]+featured:false", [2, 4]),
    ],
)
def test_filters(site, text, numbers):
    body = get(site, "posts/", filter=text, fields="id")
    assert (body["posts"], body["meta"]["pagination"]["pages"]) == ([{"id": f"p{n}"} for n in numbers], 1)


@pytest.mark.parametrize("path", ["p1", "slug/post-1", "slug/artikel-1"])
def test_an_item(site, path):
    assert get(site, f"posts/{path}/", fields="title") == {"posts": [{"title": "Artikel 7"}]}


def test_the_settings_are_one_record(site):
    assert get(site, "settings/")["settings"] == {
        "title": "Die Talpost",
        "navigation": [{"label": "Über uns", "url": "/about/"}],
    }


def test_a_locked_post_shows_no_body(site):
    site.ghost.locked.add("p1")
    assert get(site, "posts/p1/")["posts"][0]["html"] == ""


def test_the_index_joins_its_ids_to_the_clients_filter(proxy, cli):
    site = site_of(proxy, 90)
    site.save()
    cli("status")
    site.seen.clear()
    body = get(site, "posts/", filter="featured:true+title:~'artikel'", order="title asc", fields="id")
    assert (body["posts"], body["meta"]["pagination"]["total"]) == ([{"id": "p7"}, {"id": "p5"}, {"id": "p3"}], 4)
    assert any("featured" in seen.query and "id%3A%5B" in seen.query for seen in site.seen)


@pytest.mark.parametrize("admin_reads", [True, False])
@pytest.mark.parametrize(
    ("path", "body"),
    [
        (f"{EDITING}/posts/p1/", {"posts": [{"title": "Artikel 7"}]}),
        (f"{EDITING}/POSTS/p1", {"posts": [{"html": "<p>Inhalt 1</p>"}]}),
        (f"{EDITING}/posts/p1/", {"posts": [{"lexical": '{"root":{"children":[{"text":"Inhalt 1"}]}}'}]}),
        (f"/de{EDITING}/posts/p1/", {"posts": [{"title": "Etwas Neues"}]}),
        (f"{EDITING}/settings/", {"settings": [{"key": "title", "value": "Die Talpost"}]}),
        (f"{EDITING}/settings/", {"settings": [{"key": "navigation", "value": '[{"label":"Über uns"}]'}]}),
    ],
)
def test_a_translation_is_not_written_by_another_path(site, admin_reads, path, body):
    site.ghost.admin_reads = admin_reads
    assert site.put(path, json=body, headers=STAFF).status_code == 409
    assert "PUT" not in [seen.method for seen in site.seen]


def test_a_write_by_another_path_shows_at_once_and_a_read_there_is_not_translated(site):
    assert get(site, "posts/slug/artikel-2/")["posts"][0]["featured"] is False
    assert site.put(f"{EDITING}/posts/p2/", json={"posts": [{"featured": True}]}, headers=STAFF).status_code == 200
    assert get(site, "posts/slug/artikel-2/")["posts"][0]["featured"] is True
    assert site.get(f"/de{EDITING}/posts/p2/", headers=STAFF).json()["posts"][0]["title"] == "Post 2"


@pytest.mark.parametrize("version", ["v2", "v3", "v4", "canary"])
def test_a_path_with_a_version_is_read_and_guarded_as_the_one_without(proxy, version):
    site = site_of(proxy)
    read = f"/de/ghost/api/{version}/content/posts/slug/artikel-1/?key={KEY}"
    written = f"/ghost/api/{version}/admin/posts/p1/"
    assert site.get(read).json()["posts"][0]["title"] == "Artikel 7"
    assert site.put(written, json={"posts": [{"title": "Artikel 7"}]}, headers=STAFF).status_code == 409
    assert site.put(written, json={"posts": [{"featured": False}]}, headers=STAFF).status_code == 200
    assert site.get(read).json()["posts"][0]["featured"] is False


@pytest.mark.parametrize(("tags", "status"), [(["Essen"], 409), (["News", "Essen"], 409), (["Food", "News"], 200)])
def test_an_embed_is_not_written_as_its_translated_name(site, tags, status):
    assert site.put(f"{EDITING}/posts/p1/", json={"posts": [{"tags": tags}]}, headers=STAFF).status_code == status


def test_a_hidden_records_slug_changes_no_answer(site):
    for record, slug in (("p2", "neu"), ("p4", "artikel-2")):
        assert site.put(f"/_gateway/translations/posts/{record}/de", json={"slug": slug}, headers=OWNER).is_success
    del site.ghost.posts[3]
    assert get(site, "posts/", filter="slug:-artikel-2+featured:false", fields="id")["posts"] == [{"id": "p6"}]
    assert get(site, "posts/", filter="slug:post-4,title:~'zzz'", fields="id")["posts"] == []


@pytest.mark.parametrize(
    ("text", "more", "status"),
    [("Body 1", {}, 200), ("Inhalt 1", {}, 409), ("Neu", {}, 409), ("Body 1", {"html": "<p>Inhalt 1</p>"}, 409)],
)
def test_an_unchanged_source_passes_in_another_language(site, text, more, status):
    lexical = json.dumps({"root": {"children": [{"title": None, "text": "Body 1"}]}})
    site.ghost.posts[0]["lexical"] = lexical
    body = {"posts": [{"lexical": lexical.replace("Body 1", text), **more}]}
    assert site.put(f"/de{EDITING}/posts/p1/", json=body, headers=STAFF).status_code == status
