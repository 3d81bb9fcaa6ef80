"""Settings that are valid but translate nothing get a warning with their line."""

from pathlib import Path

import pytest

from tests.support.articles import RETURNED
from tests.support.programs import ROOT

GOOD = """upstream: http://127.0.0.1:9000
languages: [en, de]
resources:
  articles:
    list: /api/articles
    item: /api/articles/{id}
    fields: [title]
"""


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        (
            "fields-comma.yaml",
            0,
            ":6: resources.articles.fields: 'title, body' is read as one name; write a list: [title, body]",
        ),
        (
            "item-colon-id.yaml",
            0,
            ":6: resources.articles.item: '/api/articles/:id' is taken letter for letter; write {id}",
        ),
        ("token-dollar.yaml", 1, "write '%env(GATEWAY_EDITOR_TOKEN)%'"),
    ],
)
def test_files_as_people_wrote_them(cli, name, status, words):
    assert words in cli("check", "-c", RETURNED / name, status=status).stderr


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("[title]", "title; body", 7, "write a list"),
        ("[title]", "title body", 7, "several fields"),
        ("[title]", "\n      - title\n        - body", 7, "write a list"),
        ("[title]", "[body:html]", 7, "`body: html`"),
        ("[title]", "[$.title]", 7, "without a root"),
        ("[title]", "[seo/title]", 7, "with dots"),
        ("[title]", "['blocks[*].text']", 7, "write []"),
        ("[title]", "[blocks.0.text]", 7, "write []"),
        ("[title]", "[seo, seo.title]", 7, "'seo.title' reaches into 'seo'"),
        ("[title]", "['**.text', {body: lexical}]", 7, "'**.text' reaches into 'body'"),
        ("[title]", "[{body: strapi-blocks}, 'body[].children[].text']", 7, "reaches into 'body'"),
        ("[title]", "['**.text', {'blocks[].text': html}]", 7, "'blocks[].text' has no effect"),
        ("[title]", "['blocks[id].text', 'blocks[type=hero].text']", 7, "has no effect"),
        ("{id}", "<int:pk>/", 6, "write {id}"),
        ("{id}", "[slug]", 6, "write {id}"),
        ("{id}", "${id}", 6, "write {id}"),
        ("{id}", "*", 6, "write {id}"),
        ("{id}", "1", 6, "one record alone"),
        ("/api/articles\n", "/api/articles, /api/news\n", 5, "write a list"),
        ("    fields: [title]\n", "", 4, "no fields"),
        ("    list: /api/articles\n    item: /api/articles/{id}\n", "", 4, "no request reaches it"),
        ("[en, de]", "[de]", 2, "no language to translate into"),
        ("9000", "9000/api", 5, "/api/api/articles"),
        ("[title]", "[title]\n    baseQuery: key=${KEY}", 8, "'%env(KEY)%'"),
    ],
)
def test_a_slip_is_a_warning(cli, old, new, line, words):
    Path("sites.yaml").write_text(GOOD.replace(old, new))
    said = cli("check").stderr.splitlines()[0]
    assert (said.startswith(f"warning: sites.yaml:{line}: "), words in said) == (True, True), said


@pytest.mark.parametrize(
    "fields",
    [
        "[{body: lexical}, 'body.**[blockType=banner].text', 'body.root.children[].fields.text', '**.message']",
        "[{body: html}, '**.text', title]",
        "[{'blocks[type=hero].text': html}, 'blocks[id].text']",
        "['blocks[type=a].value', 'blocks[type=b].value.text']",
    ],
)
def test_paths_that_each_have_places_of_their_own_get_none(cli, fields):
    Path("sites.yaml").write_text(GOOD.replace("[title]", fields))
    assert cli("check").stderr == ""


def test_sound_settings_get_none(cli):
    fields = "[Product Name, 'media[type=image/png].alt', '**.text', 'rows[][]', 'og:title', '@graph.name']"
    Path("sites.yaml").write_text(GOOD.replace("[title]", fields).replace("{id}", "{id}:en:published"))
    assert cli("check").stderr == ""
    assert "resources." not in cli("check", "-c", ROOT / "sites.yaml").stderr
