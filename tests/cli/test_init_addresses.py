"""`init` names slugs, pages and the website where it knows the product, or where the samples prove them."""

from pathlib import Path

import pytest
import yaml
from starlette.responses import JSONResponse

from gateway.cli.onboarding.addresses import advice, find_addresses
from gateway.cli.onboarding.finding import Addresses, FoundResource
from gateway.cli.onboarding.products import Product
from gateway.cli.onboarding.products.apostrophe import Apostrophe
from gateway.cli.onboarding.products.strapi import Strapi
from gateway.cli.onboarding.products.wagtail import Wagtail
from gateway.cli.onboarding.products.wordpress import WordPress
from gateway.cli.onboarding.proposal import api_prefix
from tests.support.programs import serving
from tests.support.stage import Api

API = "https://api.test"
TITLES = {"dogs": "Dogs", "red-boats": "Red boats", "tea": "Tea"}
MADE = Addresses("slug", "title")


def articles(**members):
    """`{}` in a member stands for the slug."""
    return [
        {"id": n, "title": title, "slug": slug} | {name: text.format(slug) for name, text in members.items()}
        for n, (slug, title) in enumerate(TITLES.items(), 1)
    ]


def finding(records, path="/api/articles", fields=("title",), **keys):
    found = FoundResource(path.rpartition("/")[2], path, fields=dict.fromkeys(fields, "text"), **keys)
    found.add_samples(records)
    return found


def website_of(*findings, product=None, is_in_process=False):
    return find_addresses(findings, product or Product(), API, is_in_process=is_in_process)


@pytest.mark.parametrize(
    ("name", "address", "website"),
    [
        ("url", "https://www.test/blog/{}", "https://www.test/"),
        ("canonicalUrl", "https://www.test/2026/7-{}.html", "https://www.test/"),
        ("link", API + "/blog/{}/", API + "/"),
        ("url", API + "/api/articles/{}", None),
        ("url", "https://public.test/api/articles/{}/", None),
        ("url", "https://cdn.test/{}.jpg", None),
        ("url", "https://www.test/{}/edit", None),
        ("url", "https://{0}.test/{0}", None),
        ("url", "https://www.test/about", None),
        ("url", "/blog/{}", None),
        ("repository_url", "https://git.test/us/{}", None),
    ],
)
def test_a_field_is_the_page_if_it_ends_in_the_slug_on_one_website(name, address, website):
    found = finding(articles(**{name: address}))
    site = website_of(found)
    assert (site and site.url, found.addresses) == (website, MADE._replace(url=website and name))


def test_further_addresses_are_links_and_another_website_is_left_alone():
    own = finding(articles(url="https://www.test/{}", permalink="https://www.test/p/{}", href="https://x.test/{}"))
    other = finding(articles(url="https://shop.test/{}")[:1], "/api/products")
    assert website_of(own, other).url == "https://www.test/"
    assert (own.addresses, other.addresses) == (Addresses("slug", "title", "url", ("permalink",)), MADE)


def test_a_field_that_names_a_page_is_a_link():
    records = articles(url="https://www.test/{}", guid="https://www.test/{}", cover="https://www.test/{}.png")
    records[0]["blocks"] = [{"type": "button", "value": "https://www.test/tea#green"}]
    found = finding(records, left_out=["url", "guid", "cover", "blocks[type=button].value"])
    website_of(found)
    assert found.addresses.links == ("blocks[type=button].value",)


def test_an_app_in_this_process_does_not_know_its_origin():
    found = finding(articles(url=API + "/blog/{}"))
    assert (website_of(found, is_in_process=True), found.addresses) == (None, MADE)


@pytest.mark.parametrize("slug", ["same", "{} x", "a/{}", ""])
def test_what_is_no_unique_slug(slug):
    found = finding(articles(slug=slug))
    website_of(found)
    assert found.addresses == Addresses()


@pytest.mark.parametrize(("slugs", "expected"), [(TITLES, Addresses("handle", "title")), ("xyz", Addresses())])
def test_a_field_of_another_name_must_spell_the_title(slugs, expected):
    found = finding({"id": x, "title": title, "handle": x} for x, title in zip(slugs, TITLES.values(), strict=True))
    website_of(found)
    assert found.addresses == expected


def test_a_slug_that_is_the_id_stays_but_its_page_is_known():
    found = finding(articles(url="https://www.test/{}"), id_field="slug")
    website_of(found)
    assert (found.addresses[:3], "it is the records' id" in found.addresses.doubt) == ((None, None, "url"), True)


@pytest.mark.parametrize("reference", ["dogs", ["dogs", "tea"]])
def test_a_slug_by_which_other_records_refer_stays(reference):
    topics = finding(articles(), "/api/topics")
    website_of(topics, finding([{"id": 1, "title": "News", "topic": reference}]))
    assert (topics.addresses.slug, "topic of articles refers" in topics.addresses.doubt) == (None, True)


def test_a_slug_without_a_title_gets_a_remark():
    found = finding(articles(text="Some words"), fields=["text"])
    website_of(found)
    assert (found.addresses.slug, "add `slug` and `slugFrom`" in found.addresses.doubt) == (None, True)


@pytest.mark.parametrize("product", [Strapi(), Apostrophe()])
def test_dialects_with_slugs_of_their_own_get_only_advice(product):
    found = finding(articles(url="https://www.test/{}"))
    assert (website_of(found, product=product), found.addresses) == (None, Addresses())
    assert "`slugFrom` if the gateway is to make slugs; see docs/going-live.md" in advice(None, [found], product)


@pytest.mark.parametrize(("origin", "home"), [(API, "/blog"), ("https://www.test", "")])
def test_wordpress_in_a_folder_with_yoast(origin, home):
    link = f"{origin}{home}/dogs/"
    post = {"id": 1, "slug": "dogs", "link": link, "yoast_head_json": {"canonical": link, "og_url": link}}
    posts = finding([post], "/blog/wp-json/wp/v2/posts", ["title.rendered"])
    site = website_of(posts, product=WordPress())
    assert (site.url, site.kept[0]) == (f"{origin}{home}/", f"{home}/wp-admin/")
    assert posts.addresses.links == ("yoast_head_json.canonical", "yoast_head_json.og_url")
    assert api_prefix([posts.list_path], site.path) == ("/blog/wp-json/" if home else "/blog/")


def test_a_path_with_pages_is_not_kept():
    page = {"id": 1, "title": "Media", "meta": {"slug": "media", "html_url": "https://www.test/media/"}}
    kept = website_of(finding([page]), product=Wagtail()).kept
    assert ("/admin/" in kept, "/media/" in kept) == (True, False)


@pytest.mark.parametrize("member", ["id", "slug"])
def test_from_init_to_a_translated_address(stage, cli, member):
    """The item path takes the id, or else the slug."""
    records = articles(url="https://www.test/blog/{}")

    def listed(request):
        return JSONResponse([x for x in records if request.query_params.get("slug") in (None, x["slug"])])

    url = stage.serve(Api({"/api/articles": listed, **{f"/api/articles/{x[member]}": x for x in records}}))
    result = cli("init", f"{url}/api/articles", "--languages", "en,de")
    assert "articles: slug is made from the translation of title" in result.stderr
    assert "articles: records: 3, texts: 3" in result.stderr
    Path("sites.yaml").write_text(result.stdout)
    Path("de.csv").write_text("id,title\n1,Hunde\n")
    cli("import", "de.csv")
    cli("status")
    expected = {"id": 1, "title": "Hunde", "slug": "hunde", "url": "https://www.test/de/blog/hunde"}
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        for slug in ("hunde", "dogs"):
            assert client.get(f"/de/api/articles?slug={slug}").json() == [expected]
        for name in ("hunde", records[0][member]):
            assert client.get(f"/de/api/articles/{name}").json() == expected


def test_without_proof_a_remark_says_what_to_add(stage, cli):
    url = stage.serve(Api({"/api/articles": [{"id": 1, "title": "Dogs", "url": "https://www.test/1"}]}))
    result = cli("init", f"{url}/api/articles")
    assert "website" not in yaml.safe_load(result.stdout)
    assert "add `website`, and `url` for each resource with pages" in result.stderr
