"""On a real WordPress, a new post's title is translated once, wherever other posts list it."""

import json
import re
from pathlib import Path

import pytest

from tests.machine.engines import ENGINES, KEY
from tests.support.content_servers import real_server
from tests.support.journey import ADMIN
from tests.support.programs import serving
from tests.support.stage import client_for

pytestmark = pytest.mark.xdist_group("wordpress-memory")
POSTS = "/wp-json/wp/v2/posts"
LISTS = (
    "<!-- wp:latest-posts /-->",
    '<!-- wp:latest-posts {"displayPostDate":true} /-->',
    '<!-- wp:latest-posts {"displayAuthor":true,"displayPostDate":true,"displayPostContent":true} /-->',
    '<!-- wp:query {"query":{"perPage":3,"postType":"post"}} --><div><!-- wp:post-template -->'
    '<!-- wp:post-title {"isLink":true} /--><!-- wp:post-title /--><!-- /wp:post-template --></div><!-- /wp:query -->',
)
TIMES_LISTED = 5


def test_a_title_is_translated_once_by_an_engine_or_a_person(stage, cli):
    engine = ENGINES["deepl"]()
    with real_server("wordpress") as (url, lines), client_for(url, auth=tuple(lines[-1].split()[-1].split(":"))) as own:

        def publish(title, **members):
            return (
                own.post(POSTS, json={"title": title, "status": "publish", **members}).raise_for_status().json()["id"]
            )

        lists = [publish("Elsewhere", content=block, excerpt="More", date="2020-01-01T12:00:00") for block in LISTS]
        config = cli("init", url + POSTS, "--languages", "en,de").stdout
        config += f"users: [{{name: ops, token: {ADMIN['Authorization'][7:]}, admin: true, edit: all}}]\n"
        machine = json.dumps({"engine": "deepl", "url": stage.serve(engine), "key": KEY})
        Path("sites.yaml").write_text(config)
        Path("with-engine.yaml").write_text(f"{config}machine: {machine}\n")
        with serving("sites.yaml") as process:
            client = stage.client(process.url)

            def listed(title):
                client.post("/_gateway/purge", headers=ADMIN).raise_for_status()
                bodies = (client.get(f"/de{POSTS}/{number}").json()["content"]["rendered"] for number in lists)
                return sum(len(re.findall(f">{title}</", body)) for body in bodies)

            cli("translate", "--publish", "--config", "with-engine.yaml")
            engine.batches.clear()
            publish("Salt & pepper: it's back")
            cli("translate", "--publish", "--config", "with-engine.yaml")
            assert [text for text in engine.texts if "pepper" in text] == ["Salt &amp; pepper: it’s back"]
            assert listed("SALT &amp; PEPPER: IT’S BACK") == TIMES_LISTED

            number = publish("The new quay")
            path = f"/_gateway/translations/posts/{number}/de"
            client.put(path, json={"title.rendered": "Der neue Kai"}, headers=ADMIN).raise_for_status()
            assert "0 translated, 0 held back" in cli("translate", "--publish").stdout
            assert (listed("Der neue Kai"), listed("The new quay")) == (TIMES_LISTED, 0)
            assert listed("SALT &amp; PEPPER: IT’S BACK") == TIMES_LISTED
