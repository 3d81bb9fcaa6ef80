"""From `init` to German answers on a real Strapi, compared with those of its own localized types."""

import pytest

from tests.support.content_servers import real_server
from tests.support.journey import ADMIN, by_request, german, journey
from tests.support.stage import client_for

pytestmark = [by_request, pytest.mark.xdist_group("strapi")]
OWN_TO_EACH = ("id", "documentId", "createdAt", "updatedAt", "publishedAt")
APPLE, BLUE, BREAD, WINE = map(german, ("Apple tart", "Blue cheese", "Bread", "Wine"))
READS = f"""
posts
posts?populate=*
posts?populate=topic,seo
posts?populate[0]=faq&populate[1]=topic.posts
posts?fields[0]=title&fields[1]=stars
posts?fields=slug&sort=title:desc
posts?sort[0]=topic.name:desc&sort[1]=title:asc
posts?sort=seo.metaTitle:desc&fields=slug
posts?sort=stars:desc&pagination[page]=2&pagination[pageSize]=3
posts?sort=title&pagination[start]=1&pagination[limit]=2
posts?sort=title&pagination[withCount]=false&pagination[pageSize]=2
posts?pagination[page]=9
posts?filters[title][$eq]={APPLE}
posts?filters[title][$eq]=Apple tart
posts?filters[title][$containsi]=GNEG&fields=slug
posts?filters[title][$notContainsi]=gneg
posts?filters[title][$in][0]={APPLE}&filters[title][$in][1]={BLUE}
posts?filters[summary][$startsWith]=Nyy&filters[stars][$gte]=3
posts?filters[$or][0][title][$eq]={BLUE}&filters[$or][1][stars][$lt]=2
posts?filters[$or][0][title][$eq]={BLUE}&filters[$or][1][topic][$null]=true
posts?filters[$not][title][$eq]={APPLE}
posts?filters[slug][$eq]=apple-tart&populate=*
posts?filters[body][$containsi]=jul nccyr
posts?filters[seo][metaTitle][$containsi]=nccyr
posts?filters[seo][metaTitle][$containsi]=nccyr&populate=topic
posts?filters[seo][metaTitle][$containsi]=nccyr&populate[seo][fields]=noIndex
posts?filters[seo][noIndex]=false&filters[title][$ne]={APPLE}
posts?filters[faq][question][$containsi]=serfu&filters[faq][weight]=1
posts?filters[faq][question][$containsi]=serfu&filters[faq][weight]=2
posts?filters[topic][name]={BREAD}
posts?filters[topic][name]={BREAD}&populate[topic][fields][0]=code
posts?filters[topic][name][$ne]={BREAD}&populate=*
posts?filters[topic][code]=C
posts?filters[topic][posts][title]={APPLE}
posts?_q=nccyr
posts?_q=apple-tart
posts?_q=nobhg oyhr&fields=slug
posts?_q=thvqr
posts?_q=nyy&sort=title:desc&pagination[pageSize]=2&populate=seo
posts?populate[topic][populate][posts][fields]=title
posts?populate[topic][filters][name]={BREAD}
posts?populate[faq][sort]=question:desc
posts?populate[faq][filters][question][$containsi]=serfu&populate[faq][fields]=answer
posts?populate[faq][count]=true&populate[topic][count]=true
posts?populate[seo][fields]=metaTitle
posts?populate[sections][populate]=*
posts?populate[sections][on][parts.cta]=true
posts?populate[sections][on][parts.hero][fields]=heading&populate[sections][on][parts.quote][populate]=*
posts?populate[sections][on][parts.hero][filters][heading][$containsi]=nccyr&populate[sections][on][parts.cta]=true
posts?populate=localizations
posts?populate=localizations,seo&fields=title
posts?populate[localizations][fields]=slug
posts?populate[localizations][fields]=slug&fields=title
posts?populate[localizations][fields][0]=locale&populate[localizations][populate]=seo
posts?populate[localizations][filters][locale]=en&populate[localizations][fields]=title
posts?populate[topic][populate]=localizations&fields=title
topics?populate=posts
topics?populate[posts][count]=true
topics?populate[posts][count]=true&populate[posts][filters][title][$containsi]=gneg
topics?populate[posts][filters][title][$containsi]=gneg&populate[posts][fields]=slug
topics?populate[posts][filters][stars][$gt]=2&populate[posts][sort]=title:desc
topics?populate[posts][sort][0]=title:desc&populate[posts][populate][seo]=true
topics?populate[posts][filters][seo][metaTitle][$containsi]=nccyr
topics?filters[posts][title]={APPLE}
topics?filters[posts][title]={APPLE}&filters[posts][stars]=2
topics?filters[$and][0][posts][title]={APPLE}&filters[$and][1][posts][stars]=2
topics?filters[posts][title]={APPLE}&populate[posts][filters][stars]=2
topics?filters[posts][title][$containsi]=r&populate[posts][count]=true
topics?filters[posts][stars]=2
topics?sort=name:desc&populate[posts][populate][topic][fields]=name
topics?_q={WINE}
landing
landing?populate=*
landing?fields=title&populate[sections][on][parts.hero][fields]=heading
""".strip().splitlines()


def without(value, names=OWN_TO_EACH):
    if type(value) is dict:
        return {name: without(inner, names) for name, inner in value.items() if name not in names}
    return [without(item, names) for item in value] if type(value) is list else value


def fill_twins(site):
    """Gives the localized types the German that the gateway has."""
    twins = {}
    for kind, key in (("topics", "code"), ("posts", "slug")):
        twins |= {x[key]: x["documentId"] for x in site.upstream.get(f"/api/l{kind}").json()["data"]}
        for record in site.get(f"/api/{kind}?populate=*").json()["data"]:
            data = without(record, (*OWN_TO_EACH, "locale", "localizations", "posts", "topic", "stars", "code"))
            data |= {"topic": twins[record["topic"]["code"]]} if record.get("topic") else {}
            site.upstream.put(f"/api/l{kind}/{twins[record[key]]}?locale=de", json={"data": data}).raise_for_status()
    landing = without(site.get("/api/landing?populate=*").json()["data"], (*OWN_TO_EACH, "locale", "localizations"))
    site.upstream.put("/api/llanding?locale=de", json={"data": landing}).raise_for_status()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One post has no German, and the language is strict, as Strapi's own are."""

    def strict(config):
        config["languages"][1]["fallbackType"] = "strict"

    with real_server("strapi") as (url, _), client_for(url) as upstream:
        for kind in ("", "l"):
            bread = upstream.get(f"/api/{kind}topics?filters[code]=B").json()["data"][0]["documentId"]
            upstream.post(
                f"/api/{kind}posts", json={"data": {"title": "Yeast", "slug": "yeast", "stars": 2, "topic": bread}}
            )
        options = {"skipped": lambda text: text == "Rye loaf", "edit": strict}
        with journey(tmp_path_factory.mktemp("strapi"), url, "/api/posts", "/api/landing", **options) as site:
            fill_twins(site)
            yield site


def test_every_text_is_exported_once_and_nothing_else(site):
    [zest] = [key for _, key, text in site.exported if text == "Zest"]
    assert site.texts_of("posts", zest) == sorted(
        "Zest|All about Zest|Why Zest|Read <a1>our guide</a1> first.|Keep it cool|Zest page|A page on Zest|Is it fresh?|Yes, every day.|Do you deliver?|Only in town.|Welcome to Zest|Order today|Buy now|The best in town|A guest".split(
            "|"
        )
    )
    assert (site.texts_of("topics"), site.texts_of("landing")) == (
        ["Bread", "Cheese", "Wine"],
        ["Come on in.", "Good morning", "Welcome home"],
    )


@pytest.mark.parametrize("read", READS)
def test_a_read_is_answered_as_by_strapis_own_localized_types(site, read):
    target = f"{read}{'&' if '?' in read else '?'}locale=de"
    theirs, ours = site.upstream.get(f"/api/l{target}"), site.gateway.get(f"/api/{target}")
    assert (ours.status_code, without(ours.json())) == (200, without(theirs.json()))
    assert "x-locale-query" not in ours.headers


def test_an_untranslated_relation_still_counts_for_a_filter_on_its_shared_fields(site):
    read = "topics?filters[posts][slug]=rye-loaf&locale=de"
    theirs, ours = site.upstream.get(f"/api/l{read}"), site.gateway.get(f"/api/{read}")
    assert [[x["code"] for x in answer.json()["data"]] for answer in (theirs, ours)] == [[], ["B"]]


def test_a_webhook_purges_just_its_record(site):
    first, second = (x["documentId"] for x in site.get("/api/posts").json()["data"][:2])
    payload = {
        "event": "entry.update",
        "model": "post",
        "uid": "api::post.post",
        "entry": {"id": 1, "documentId": first},
    }
    purged = site.gateway.post("/_gateway/purge", json=payload, headers=ADMIN).json()["purged"]
    assert (purged["resource"], purged["id"], second in purged["id"]) == (["posts"], [first], False)


def test_a_translated_slug_is_asked_for_by_its_id(site, tmp_path):
    def edit(config):
        config["resources"]["posts"]["fields"].append("slug")

    with journey(tmp_path, site.url, "/api/posts", edit=edit) as own:
        found = own.get(
            f"/api/posts?filters[slug][$in][0]={german('apple-tart')}&filters[slug][$in][1]=yeast&populate=*"
        ).json()
        assert ([post["slug"] for post in found["data"]], found["meta"]["pagination"]["total"]) == (
            [german("apple-tart")],
            1,
        )
