"""The index gives the answers that a scan gives."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.archive import GERMAN, WORDS, Archive

NO_SCANS = {"scanLimit": 1, "limits": {"scansPerMinute": 10**6, "scanCalls": 10**4}}
words = st.sampled_from([*WORDS, *GERMAN.values(), "muehle", "FAHRE", "cafe", "r", "e m", "nichts", "p"])


def maybe(*parts):
    return st.just("") | st.one_of(st.just(part) if isinstance(part, str) else part for part in parts)


def filled(template, *values):
    return st.builds(template.format, *values)


def query_of(*parts):
    return st.tuples(*parts).map(lambda chosen: "&".join(filter(None, chosen)))


pages = st.sampled_from([1, 1, 2, 3, 9, 14, 99])
sizes = st.integers(1, 10)
wordpress = query_of(
    maybe(filled("search={}", words), filled("search={} -{}", words, words), filled('search="{} {}"', words, words)),
    maybe("", "search_columns=post_title", "search_semantics=exact"),
    maybe("orderby=title", "orderby=title&order=asc", "orderby=rank", "orderby=date"),
    maybe("", "categories=1", "exclude=149,140,7", "_embed", "_fields=id"),
    maybe(filled("page={}", pages), filled("offset={}", pages)),
    maybe(filled("per_page={}", sizes)),
).map(lambda query: f"posts?{query if 'search=' in query else query.replace('search_', 'x_')}")
operators = st.sampled_from(["$eq", "$containsi", "$contains", "$notContainsi", "$startsWith", "$gt", "$lte", "$ne"])
fields = st.sampled_from(["title", "body", "note", "seo][words"])
strapi = query_of(
    maybe(
        filled("filters[{}][{}]={}", fields, operators, words),
        filled("filters[$or][0][{}][{}]={}&filters[$or][1][rank][$lt]=0.2", fields, operators, words),
        filled("filters[$not][{}][{}]={}", fields, operators, words),
        "filters[note][$null]=true",
    ),
    maybe("", filled("_q={}", words)),
    maybe(
        "sort=title",
        "sort=note:desc,title",
        "sort=title:desc,rank",
        "sort=seo.words:desc",
        "sort=body",
        "sort=rank:desc",
    ),
    maybe("", "filters[category][$eq]=1"),
    maybe(filled("pagination[page]={}&pagination[pageSize]={}", pages, sizes), filled("pagination[start]={}", pages)),
).map("docs?{}".format)


def outcome(client, target):
    answer = client.get(target)
    names = ("x-wp-total", "x-wp-totalpages", "link", "x-locale-paging", "x-locale-query")
    return answer.status_code, answer.text, [answer.headers.get(name, "").replace(client.url, "") for name in names]


def test_random_queries(site, scanning, store_url):
    archive = Archive(260)
    for n in range(5, 260, 17):
        archive.put(n, locked=True, modified=0)
    indexed = site(archive, names=("posts", "docs"), store=store_url, **NO_SCANS)
    scanned = scanning(indexed)
    totals = set()

    @settings(max_examples=150)
    @given(st.sampled_from(["de", "de-ch"]), wordpress | strapi)
    def compare(code, target):
        expected = outcome(scanned, f"/{code}/api/{target}")
        totals.add(expected[2][0])
        assert outcome(indexed, f"/{code}/api/{target}") == expected

    compare()
    assert len(totals) > 10


def test_no_answer_differs_with_what_visitors_do_not_get(site, tmp_path):
    def archive_with(secret):
        archive = Archive(260)
        for n in range(4, 260, 9):
            archive.put(n, locked=True, body=f"<p>{secret} boat</p>", modified=0)
        for n in range(300, 300 + 3 * len(secret)):
            archive.put(n, private=True, title=f"{secret} quay", body=f"<p>{secret}</p>", date=n * 5, modified=0)
        return archive

    plain, planted = (
        site(archive_with(secret), names=("posts", "docs"), store=f"sqlite:///{tmp_path}/{len(secret)}.db", **NO_SCANS)
        for secret in ("wall", "mill ferry orchard")
    )

    @given(st.sampled_from(["de", "de-ch"]), wordpress | strapi)
    def compare(code, target):
        assert outcome(planted, f"/{code}/api/{target}") == outcome(plain, f"/{code}/api/{target}")

    compare()
    assert planted.ids("search=Mühle")


def test_a_search_takes_wildcards_for_what_they_are(site, store_url, monkeypatch):
    monkeypatch.setattr("gateway.indexing.querying._CELLS_AT_ONCE", 50)
    titles = ["qx%z", "qx_z", "qx/z", "qx\\z", "qxyz"]
    archive = Archive(260)
    for number, title in enumerate(titles):
        archive.put(1 + 60 * number, title=title, modified=0)
    indexed = site(archive, names=("posts",), store=store_url, **NO_SCANS)
    for number, title in enumerate(titles):
        found = indexed.get("/de/api/posts", params={"search": title[:3]}).json()
        assert [record["id"] for record in found] == [1 + 60 * number]
