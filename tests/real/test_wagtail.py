"""From `init` at its root to German answers, on a real Wagtail."""

import re
from urllib.parse import urljoin

import pytest

from tests.real.sitemaps import valid_sitemap
from tests.support.journey import ADMIN, german, journey, journey_fixture

pytestmark = pytest.mark.xdist_group("wagtail")
site = journey_fixture("wagtail", "/api/v2/")
PAGES = "/api/v2/pages/"


def test_every_text_is_exported_once_and_nothing_else(site):
    assert site.texts_of("pages", "5") == sorted(
        """Bridge repairs|Bridge repairs at the harbour|All about bridge repairs|A short note on bridge repairs.|What happened|The boats came in <b1>early</b1>.|See <a1>all notes</a1>.|It was a calm day.|The harbour master|Bring a coat|Bring a map|Is it open?|Yes, every day.|Further on|The path goes north.|Mind the step.|A sign""".split(
            "|"
        )
    )
    assert site.texts_of("pages", "3") == ["Harbour notes", "Notes from the <b1>quay</b1>."]
    assert "pages: records: 47, texts: 348" in site.remarks


def test_an_item_with_its_blocks_and_related_pages(site):
    page, original = site.get(f"{PAGES}5/").json(), site.upstream.get(f"{PAGES}5/").json()
    blocks, before = ({block["type"]: block["value"] for block in x["body"]} for x in (page, original))
    assert blocks["paragraph"] == german(before["paragraph"]).replace("/notes/", f"/de/{german('harbour-notes')}/")
    assert blocks["section"]["content"][1]["value"] == {
        "text": german("Mind the step."),
        "by": german("A sign"),
        "style": "narrow",
    }
    assert (blocks["code"], blocks["link"]) == (before["code"], before["link"])
    assert [german(x["title"]) for x in (page["related"], page["meta"]["parent"])] == ["Apple harvest", "Harbour notes"]


@pytest.mark.parametrize(
    ("query", "expected", "total"),
    [
        ("search=nccyr", ["Apple harvest"], 1),
        ("search=apple", [], 0),
        ("search=nccyr oevqtr&search_operator=or&fields=_,title", ["Apple harvest", "Bridge repairs"], 2),
        ("search=gvqr&limit=2&offset=39", ["Tide table 40", "Tide table 41"], 42),
        ("order=-title&limit=3", ["Harbour home", "Harbour notes", "Cheese market"], 47),
        ("order=title&limit=1&child_of=3", ["Tide table 01"], 45),
        (f"title={german('Cheese market')}", ["Cheese market"], 1),
        ("slug=notes&fields=_,title", ["Harbour notes"], 1),
        (f"type=blog.BlogPage&intro={german('A short note on apple harvest.')}", ["Apple harvest"], 1),
        (f"seo_title={german('Apple harvest at the harbour')}", ["Apple harvest"], 1),
        ("limit=2&fields=*,-id", ["Harbour home", "Harbour notes"], 47),
    ],
)
def test_lists(site, query, expected, total):
    body = site.get(f"{PAGES}?{query}").json()
    assert ([german(x["title"]) for x in body["items"]], body["meta"]["total_count"]) == (expected, total)
    plain = "&".join(part for part in query.split("&") if part.startswith(("fields", "type")))
    usual = site.upstream.get(f"{PAGES}?{plain}").json()["items"][0]
    assert all((list(x), list(x.get("meta", ()))) == (list(usual), list(usual.get("meta", ()))) for x in body["items"])


def test_a_choice_of_fields_without_ids(site):
    assert site.get(f"{PAGES}5/?fields=_,intro,related(_,title)").json() == {
        "intro": german("A short note on bridge repairs."),
        "related": {"title": german("Apple harvest")},
    }
    assert site.get(f"{PAGES}3/?fields=_,intro").json() == {"intro": german("<p>Notes from the <b>quay</b>.</p>")}


@pytest.mark.parametrize("query", ["order=intro", "intro=x", "limit=21&order=title", "order=random&title=x"])
def test_what_the_list_cannot_give_is_refused(site, query):
    assert site.gateway.get(f"/de{PAGES}?{query}").status_code == 400


def test_a_page_is_found_by_its_path(site):
    answer = site.gateway.get(f"/de{PAGES}find/?html_path=/notes/", follow_redirects=True)
    assert answer.json()["title"] == german("Harbour notes")


def test_a_page_is_found_by_its_translated_slug(site):
    found = site.get(f"{PAGES}?slug={german('harbour-notes')}&fields=_,title").json()
    assert found["items"] == [{"title": german("Harbour notes")}]


def resolved(site, url):
    answer = site.gateway.get("/_gateway/resolve", params={"url": url})
    assert answer.status_code == 200, url
    return answer.json()


def test_every_address_and_link_stays_in_german_and_all_alternates_point_back(site):
    listed = [page for n in (0, 20, 40) for page in site.get(f"{PAGES}?offset={n}").json()["items"]]
    alternates = {}
    links = []
    for page in listed:
        answer = site.get(f"{PAGES}{page['id']}/?_alternates=1")
        urls = {code: one["url"] for code, one in answer.json()["_alternates"].items()}
        english = site.gateway.get(f"{PAGES}{page['id']}/?_alternates=1").json()
        assert urls == {"en": english["meta"]["html_url"], "de": page["meta"]["html_url"]}
        assert english["_alternates"] == answer.json()["_alternates"]
        for code, url in urls.items():
            assert resolved(site, url) == {"resource": "pages", "id": str(page["id"]), "language": code, "url": url}
            alternates[url] = urls
        links += re.findall(r'(?:"html_url": ?"|href=\\")([^"\\]+)', answer.text)

    notes = f"/de/{german('harbour-notes')}/"
    assert {f"{site.url}/de/", f"{site.url}{notes}{german('apple-harvest')}/", notes} < set(links)
    for link in set(links):
        found = resolved(site, link)
        assert (found["language"], found["url"]) == ("de", urljoin(site.url, link))
    assert (len(listed), valid_sitemap(site.gateway.get("/_gateway/sitemap.xml").text)) == (47, alternates)


def test_a_link_block_stays_in_german_and_a_link_by_id_keeps_its_id(site):
    def block(number, kind):
        return next(x["value"] for x in site.get(f"{PAGES}{number}/").json()["body"] if x["type"] == kind)

    assert block(6, "link") == f"{site.url}/de{german('/harbour-notes/apple-harvest/')}"
    assert '<a linktype="page" id="3">' in block(4, "paragraph")


def test_former_addresses_lead_to_the_present_one(site, tmp_path):
    with journey(tmp_path, site.url, PAGES) as own:
        addresses = ["/de/notes/bridge-repairs/", own.get(f"{PAGES}5/").json()["meta"]["html_url"]]
        for number, slug, present in (
            (5, "brücke", f"{site.url}/de/{german('harbour-notes')}/br%C3%BCcke/"),
            (3, "notizen", f"{site.url}/de/notizen/br%C3%BCcke/"),
        ):
            path = f"/_gateway/translations/pages/{number}/de"
            own.gateway.put(path, json={"meta.slug": slug}, headers=ADMIN).raise_for_status()
            addresses.append(present)
            assert {resolved(own, address)["url"] for address in addresses} == {present}
            assert own.get(f"{PAGES}5/").json()["meta"]["html_url"] == present
        assert 'href=\\"/de/notizen/\\"' in own.get(f"{PAGES}5/").text
