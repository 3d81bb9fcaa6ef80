"""A file that names few records is imported without the upstream's list, unless its result needs that."""

import json
from pathlib import Path

import pytest
from starlette.responses import Response

from tests.support.articles import Articles

NUMBERED = [{"id": n, "title": f"Title {n}", "slug": f"s{n}"} for n in range(1, 61)]
NAMED = [{"id": name, "title": f"Title {name}"} for name in ("7", "007", "abc")]
ONE_NEW = "1 new, 0 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warnings"


def imported(site, text, name="de.csv", status=0):
    """The command's output, and whether it has read the list."""
    lists = []
    answer = site.shop.routes["/api/things"]

    def counted(request):
        lists.append(request)
        return answer(request)

    site.shop.routes["/api/things"] = counted
    result = site.send(name, text, status=status)
    return result.stdout + result.stderr, bool(lists)


@pytest.mark.parametrize(
    ("records", "text", "said", "reads_list", "record"),
    [
        (NUMBERED, "id,title\n7,Titel 7", ONE_NEW, False, 7),
        (NUMBERED, "id,source,target\n7,Title 7,Titel 7", ONE_NEW, False, 7),
        (NUMBERED, "id,source,target\n8,Title 7,Titel 7", ONE_NEW, True, 7),
        (NUMBERED, "source,target\nTitle 7,Titel 7", ONE_NEW, True, 7),
        (NUMBERED, "id,title\n7.0,Titel 7", ONE_NEW, True, 7),
        (NUMBERED, "key,source,target\narticles/7/title,Title 7!,Titel 7", "so it is stale", True, 7),
        (NAMED, "id,title\nabc,Titel 7\nxyz,Titel", "xyz/title: the upstream has no such record", False, "abc"),
        (NAMED, "key,source,target\narticles/7/title,Title 7,Titel 7", ONE_NEW, False, "7"),
        (NAMED, "key,source,target\narticles/7/title,Title 007,Titel 7", "its original shows 007", True, "007"),
        (NAMED, "id,title\n7,Titel 7", "its id may have been 007", True, "7"),
    ],
)
def test_what_a_table_needs(proxy, cli, records, text, said, reads_list, record):
    site = Articles(proxy, cli, records, stale="serve")
    output, has_read_list = imported(site, text)
    assert said in output
    assert (has_read_list, site.translated()) == (reads_list, {f"{record}/title": "Titel 7"})


@pytest.mark.parametrize(("count", "reads_list"), [(50, False), (51, True)])
def test_many_records_are_read_as_a_list(proxy, cli, count, reads_list):
    texts = {f"articles/{n}/title": f"Titel {n}" for n in range(1, count + 1)}
    output, has_read_list = imported(Articles(proxy, cli, NUMBERED), json.dumps(texts), "de.json")
    assert (output.partition(",")[0], has_read_list) == (f"{count} new", reads_list)


@pytest.mark.parametrize(
    "item",
    [Response(status_code=404), Response(status_code=403), Response(status_code=500), {"id": 7}, NUMBERED[7]],
    ids=["missing", "refused", "failed", "without the field", "another record"],
)
def test_the_list_decides_where_the_item_does_not(proxy, cli, item):
    site = Articles(proxy, cli, NUMBERED)
    site.shop.routes["*"] = item
    output, has_read_list = imported(site, '{"articles/7/title": "Titel 7"}', "de.json")
    assert (ONE_NEW in output, has_read_list, site.translated()) == (True, True, {"7/title": "Titel 7"})


def test_an_upload_to_a_resource_with_slugs_needs_no_list(proxy, cli):
    site = Articles(proxy, cli, NUMBERED, fields=["title", "slug"], slug="slug")
    site.shop.routes["/api/things"] = Response(status_code=500)
    Path("de.csv").write_text("id,title\n7,Titel 7")
    assert site.upload("de.csv").json()["changes"] == ["articles/7/title in de: nothing -> 'Titel 7'"]
