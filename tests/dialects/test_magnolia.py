"""The examples of Magnolia's page on localized content."""

from pathlib import Path

import pytest

ABOUT = {
    "@name": "about",
    "@path": "/travel/about",
    "@id": "808ebe4c-72b2-49f1-b9f7-e7db22bce02f",
    "@nodeType": "mgnl:page",
    "hideInNav": "false",
    "title": "About",
    "@nodes": [],
}


@pytest.fixture(params=["inline", "files"])
def start(request, front):
    def start(languages=("en", "de", "de_CH")):
        inline = request.param == "inline"
        about = {**ABOUT, "title_de": "Über uns", "title_de_CH": ""} if inline else ABOUT
        travel = {
            "@id": "t",
            "title": "Travel",
            **({"title_de_CH": "Reise"} if inline else {}),
            "about": about,
            "@nodes": ["about"],
        }
        Path("all.csv").write_text(f"id,locale,title\n{ABOUT['@id']},de,Über uns\nt,de-CH,Reise\n")
        source = {"type": "inline"} if inline else {"type": "files", "path": "all.csv"}
        pages = {
            "list": "/.rest/ep",
            "item": "/.rest/ep/{id:path}",
            "pathId": "@path",
            "fields": ["title"],
            "translations": source,
        }
        routes = {
            "/.rest/ep/travel/about": about,
            "/.rest/ep/travel": travel,
            "/.rest/ep": {"total": 1, "results": [about]},
        }
        return front(routes, dialect="magnolia", languages=list(languages), resources={"pages": pages})

    return start


@pytest.mark.parametrize(
    ("accepted", "query", "expected", "language"),
    [
        (None, "", {}, "en"),
        ("en-GB", "?lang=de-DE", {"title": "Über uns"}, "de"),
        ("en-GB", "?lang=all", {"title_de": "Über uns"}, "en"),
        ("de-DE", "", {"title": "Über uns"}, "de"),
        (None, "?lang=de-DE", {"title": "Über uns"}, "de"),
        ("de", "?lang=es-ES", {}, "en"),
        ("fr-CH, fr;q=0.9, de;q=0.8, en;q=0.7", "", {"title": "Über uns"}, "de"),
        ("*", "", {}, "en"),
        ("de", "?lang=", {"title": "Über uns"}, "de"),
        (None, "?lang=de_CH", {}, "de"),
        (None, "?lang=%00%ff", {}, "en"),
    ],
)
def test_the_examples(start, accepted, query, expected, language):
    response = start().get(f"/.rest/ep/travel/about{query}", headers={"Accept-Language": accepted} if accepted else {})
    assert response.json() == {**ABOUT, **expected}
    assert (response.headers["content-language"], response.headers["vary"]) == (language, "Accept-Language")


def test_children_and_query_results(start):
    client = start()
    assert client.get("/.rest/ep?lang=de").json()["results"] == [{**ABOUT, "title": "Über uns"}]
    assert client.get("/.rest/ep/travel?lang=de").json()["about"]["title"] == "Über uns"
    everything = client.get("/.rest/ep/travel?lang=all").json()
    assert list(everything.items())[1:3] == [("title", "Travel"), ("title_de_CH", "Reise")]
    assert list(everything["about"])[-3:] == ["title", "title_de", "@nodes"]


def test_a_strict_language_drops_a_child_and_its_name(start):
    client = start(["en", "de", {"locale": "de_CH", "fallbackType": "strict"}])
    assert client.get("/.rest/ep/travel?lang=de-CH").json() == {"@id": "t", "title": "Reise", "@nodes": []}
