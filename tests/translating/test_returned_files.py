"""Files as tools send them back give the same result by `import`, by upload and as a `files` source."""

import csv
import html
import re
import shutil
from functools import partial
from pathlib import Path

import openpyxl
import pytest

from tests.support.articles import RETURNED, Articles

TEA, LINKED = {"1/title": "Grüner Tee"}, {"1/body": 'Lies <a href="/t">die AGB</a>.<br/>Danke'}
# What is then served in German, and what the user is told.
RESULTS = {
    "half-segments.xlf": ({}, "fuzzy|'drafts': 1"),
    "rejected.xlf": ({}, "fuzzy|'drafts': 1"),
    "inline-g-x.xlf": (LINKED, None),
    "inline-pc-equiv.xlf": (LINKED, None),
    "tracked-change.xlf": (TEA, None),
    "id-source-target.csv": ({"3/title": "Ufer", "4/title": "Geldinstitut"}, None),
    "language-column.csv": (TEA, None),
    "suffix-columns.csv": (TEA, None),
    "column-per-language.csv": (TEA, None),
    "weblate.csv": ({"2/body": "- eins"}, None),
    "formula-error.csv": ({}, "csv:2: articles/2/body: .*has made #NAME\\? of it"),
    "typed-over-original.csv": ({}, "holds no translation"),
    "object-for-text.json": (TEA, None),
    "under-resource.json": (TEA, None),
    "unquoted.tsv": ({"1/title": '"Sencha" Tee'}, None),
    "octal.po": (TEA, None),
    "date-with-seconds.mo": (TEA, None),
    "latin1-header.mo": (TEA, None),
    "files-array.csv": ({}, "csv:2: articles/1/tags: .*is text, but its original is an array"),
}


@pytest.fixture
def articles(proxy, cli):
    return partial(Articles, proxy, cli)


def as_source(articles, name, path=None):
    match = "text" if name == "id-source-target.csv" else "id"
    return articles(translations={"type": "files", "path": path or {"de": str(RETURNED / name)}, "match": match})


@pytest.mark.parametrize("way", ["import", "upload", "source"])
@pytest.mark.parametrize("name", RESULTS)
def test_each_way_in(articles, cli, name, way):
    site, (served, remark) = as_source(articles, name) if way == "source" else articles(), RESULTS[name]
    if way == "import":
        status = int(name in ("formula-error.csv", "files-array.csv"))
        said = cli("import", RETURNED / name, "--locale", "de", status=status).output
    else:
        said = cli("check").stderr if way == "source" else str(site.upload(RETURNED / name, locale="de").json())
    assert site.translated() == served
    assert re.search(remark, said) if remark else f"{name}:" not in said, said


@pytest.mark.parametrize("way", ["import", "upload", "source"])
@pytest.mark.parametrize("name", ["x.xlsx", "x.csv", "x.sdlxliff"])
def test_other_forms_by_each_way_in(articles, cli, name, way):
    link = 'Lies <a href="/x">die AGB</a>.<br/>Danke'
    if name == "x.xlsx":
        book = openpyxl.Workbook()
        for row in (("SKU", "body (zh_CN)"), ("A-1", link)):
            book.active.append(row)
        book.save(name)
    elif name == "x.csv":
        Path(name).write_text(f"key,locale,source,translation\narticles/A-1/body,zh_CN,,{link}\n")
    else:
        unit = f'<trans-unit id="articles/A-1/body"><target>{html.escape(link)}</target></trans-unit>'
        Path(name).write_text(f'<xliff><file target-language="zh_CN">{unit}</file></xliff>')
    source = {"translations": {"type": "files", "path": name}} if way == "source" else {}
    records = [{"id": 1, "sku": "A-1", "body": 'Read <a href="/t">the terms</a>.<br/>Thanks'}]
    site = articles(records, languages=["en", "zh-Hans"], id="sku", **source)
    said = site.upload(name).text if way == "upload" else (cli("check") if source else cli("import", name)).stderr
    assert site.translated("zh-Hans") == {"1/body": link}
    assert "it adds the link to /x and it loses the link to /t" in said


def test_ids_that_a_spreadsheet_has_changed(articles, cli):
    site = articles()
    said = cli("import", RETURNED / "ids-after-spreadsheet.csv").stderr
    assert site.translated() == {"007/title": "Geheimagent", "4006381333931/title": "Bleistift"}
    assert "csv:2: articles/7/title: a spreadsheet has changed the id; its original shows 007" in said
    uploaded = site.upload(RETURNED / "ids-after-spreadsheet.csv").json()
    assert (uploaded["unchanged"], uploaded["new"], len(uploaded["warnings"])) == (2, 0, 2)
    site = as_source(articles, "ids-after-spreadsheet.csv")
    assert site.translated() == {}
    assert [line.rpartition(" ")[2] for line in cli("check").stderr.splitlines()[1:]] == ["007", "4006381333931"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (
            "7,Something else,X",
            "unmatched: de.csv:2: articles/7/title: the record has another original; .*may have been 007",
        ),
        ("4.1E+12,Pencil,X", "unmatched: de.csv:2: articles/4.1E%2B12/title: the upstream has no such record"),
        ("01/02/24,Pencil,X", "unmatched: .*no such record"),
        ("99,Pencil,X", "warning: .*no such record, so it is an orphan"),
        ("1,Secret agent,X", "warning: .*of another original than the upstream has"),
        ("1,Grüner Tee,", "warning: de.csv:2: articles/1/title: .*typed over"),
    ],
)
def test_a_row_that_does_not_fit_its_record_is_named(articles, row, said):
    site = articles()
    result = site.send("de.csv", f"id,title (original),title\n{row}\n", status=int(said.startswith("unmatched")))
    assert re.search(said, result.stderr), result.stderr
    assert site.translated() == {}


def test_an_id_that_may_have_lost_its_zeros_with_no_original_to_tell(articles):
    site = articles()
    for record in site.shop.records:
        record["id"] = str(record["id"])
    assert "its id may have been 007" in site.send("de.csv", "id,title\n7,Zwerge\n").stderr
    assert site.send("de.csv", "id,title\n7,Zwerge\n007,Agent\n").stderr == ""


def test_a_locale_at_the_end_of_a_name_is_not_its_region(articles, cli):
    site = articles(languages=["en", "es", "ca-ES"])
    assert (
        "Language: ca-ES. Resource: articles." in cli("import", RETURNED / "articles_ca_ES.csv").stdout.split("\n")[1]
    )
    assert (site.translated("es"), site.translated("ca-ES")) == ({}, {"1/title": "Te verd"})
    assert site.upload(RETURNED / "articles_ca_ES.csv").json()["languages"] == ["ca-ES"]
    source = {"type": "files", "path": str(RETURNED / "articles_{code}.csv")}
    site = articles(languages=["en", "es", "ca-ES"], translations=source)
    assert (site.translated("es"), site.translated("ca-ES")) == ({}, {"1/title": "Te verd"})
    assert articles(languages=["en", "es"]).upload(RETURNED / "articles_ca_ES.csv").status_code == 400
    assert "use --locale" in cli("import", RETURNED / "articles_ca_ES.csv", status=1).stderr


@pytest.mark.parametrize("name", ["column-per-language.csv", "suffix-columns.csv", "object-for-text.json"])
def test_a_file_of_several_languages(articles, cli, name):
    site = articles()
    assert cli("import", RETURNED / name).stdout.split("\n")[1] == "Languages: de, fr. Resource: articles."
    assert site.upload(RETURNED / name).json()["unchanged"] == 2
    for each in (site, as_source(articles, name, str(RETURNED / name))):
        assert (each.translated(), each.translated("fr")) == (TEA, {"1/title": "Thé vert"})


def test_counts_of_what_is_skipped(articles, cli):
    articles()
    assert " 1 skipped" in cli("import", RETURNED / "typed-over-original.csv").stdout
    assert " 1 skipped" in cli("import", RETURNED / "language-column.csv", "--locale", "de").stdout


def test_weblates_apostrophes_leave_nothing_stale(articles, cli):
    articles()
    cli("import", RETURNED / "weblate.csv", "--locale", "de")
    assert '"stale": 0' in cli("status", "--json").stdout.partition('"fr"')[0]


def test_half_a_translation_is_kept_as_a_draft(articles, cli):
    site = articles()
    cli("import", RETURNED / "half-segments.xlf")
    assert site.drafts(2) == {"title": "Kühl lagern. Never heat the can."}


@pytest.mark.parametrize("path", ["all.csv", {"de": "all.csv"}])
def test_check_names_an_unknown_language_in_a_source(articles, cli, path):
    shutil.copy(RETURNED / "files-unknown-locale.csv", "all.csv")
    as_source(articles, "", path)
    assert "all.csv:2: " in (said := cli("check").stderr) and "'German'" in said


def test_check_names_each_entry_that_a_source_leaves_out(articles, cli, warnings):
    rows = ["articles/1/titel,,A", "posts/1/title,,B", "articles/9/title,,C", ",Bank,D", "articles/2/title,Other,E"]
    Path("de.csv").write_text("\n".join(["key,source,target", *rows, "articles/1/tags,,F", "articles/3/title,,Ufer"]))
    site = as_source(articles, "", "{code}.csv")
    assert sorted(re.findall(r"de\.csv:(\d)", cli("check").stderr)) == list("234567")
    assert site.translated() == site.translated() == {"3/title": "Ufer"}
    assert sum("articles/1/tags" in line for line in warnings()) == 1


def test_a_source_adds_no_script(articles):
    Path("de.csv").write_text("id,body\n1,<script>go()</script>\n2,<b>eins</b>\n")
    site = articles(fields=[{"body": "html"}], translations={"type": "files", "path": "{code}.csv"})
    assert site.translated() == {"2/body": "<b>eins</b>"}


@pytest.mark.parametrize(("code", "name"), [("zh-Hans", "zh_CN"), ("no", "nb_NO"), ("he", "iw")])
def test_other_names_for_a_language(articles, cli, code, name):
    languages = ["en", "zh-Hant", code]
    site = articles(languages=languages)
    site.send(f"texts_{name}.csv", "id,title\n1,A\n")
    site.send("x.csv", f"id,locale,title\n2,{name},B\n", "--locale", code)
    site.send("x.csv", "id,title\n3,C\n", "--locale", name)
    assert (site.translated(code), site.translated("zh-Hant")) == ({"1/title": "A", "2/title": "B", "3/title": "C"}, {})
    assert (
        "but zh-Hant was asked"
        in site.send("x.csv", f"id,lang,title\n2,{name},B\n", "--locale", "zh-Hant", status=1).stderr
    )


def test_a_source_finds_gettexts_name_for_a_language(articles):
    Path("zh_CN.csv").write_text("id,title\n1,绿茶\n")
    site = articles(languages=["en", "zh-Hant", "zh-Hans"], translations={"type": "files", "path": "{code}.csv"})
    assert (site.translated("zh-Hans"), site.translated("zh-Hant")) == ({"1/title": "绿茶"}, {})


def test_a_row_in_an_unknown_language_is_named(articles):
    result = articles().send("x.csv", "id,locale,title\n1,de,Tee\n2,German,Kühl\n", "--locale", "de")
    assert "skipped: x.csv:3: 'German' is not a language of the site" in result.stderr
    assert "x.csv:3: unknown language 'German'" in articles().upload("x.csv").text


def test_a_name_that_belies_the_locale_is_warned_of(articles):
    assert "seems to be in fr" in articles().send("fr.csv", "id,title\n1,Thé\n", "--locale", "de").stderr


def test_the_id_column_may_have_the_resources_name_for_it(articles):
    site = articles([{"id": 5, "sku": "A-1", "title": "Tea"}], id="sku")
    site.send("de.csv", "id,SKU,title\n5,A-1,Tee\n")
    assert site.translated() == {"5/title": "Tee"}
    site.send("de.json", '[{"sku": "A-1", "title": "Chai"}]')
    assert site.translated() == {"5/title": "Chai"}


def test_two_translations_of_one_text_need_keys(articles):
    result = articles().send("de.csv", "source,target\nBank,Ufer\nBank,Kasse\n", status=1)
    assert "de.csv:3: 'Bank' has another translation on line 2" in result.stderr


@pytest.mark.parametrize("texts", ['"tags": "rot"', '"tags": 5', '"tags": [{"a": 1}]', '"title": ["x"]', '"title": 5'])
def test_a_value_of_another_type_is_refused(articles, texts):
    site = articles()
    assert "but " in site.send("de.json", f'{{"2": {{"body": "eins"}}, "1": {{{texts}}}}}', status=1).stderr
    assert site.translated() == {}


def test_a_changed_link_is_warned_of(articles):
    result = articles().send("de.tsv", 'id\tbody\n1\tLies <a href="/x">das</a>.<br/>\n')
    assert "it adds the link to /x and it loses the link to /t" in result.stderr


def test_a_file_of_which_nothing_matches_fails(articles):
    site = articles()
    assert "0 new, 0 changed, 0 unchanged, 1 unmatched" in site.send("de.csv", "id,title\n9,X\n", status=1).stdout
    site.send("de.csv", "id,title\n9,X\n1,Tee\n")


@pytest.mark.parametrize("ids", ['id="articles/1/body#{}"', 'id="6f1c-{}"'])
def test_a_segment_whose_codes_a_tool_has_renumbered(articles, ids):
    site = articles(
        [{"id": 1, "body": '<p>See <a href="/n">all <b>notes</b></a> &amp; more.</p>'}], fields={"body": "html"}
    )
    digest = site.export("de.po").read_text().partition("body#")[2][:10]
    source, target = (
        'See <g id="5">all <g id="8">notes</g></g> &amp; more.',
        '<g id="5"><g id="8">Notizen</g></g> &amp;c',
    )
    unit = f"<trans-unit {ids.format(digest)}><source>{source}</source><target>{target}</target></trans-unit>"
    site.send("de.xlf.sdlxliff", f"<xliff>{unit}</xliff>")
    assert site.translated() == {"1/body": '<p><a href="/n"><b>Notizen</b></a> &amp;c</p>'}


def test_codes_that_do_not_fit_the_original_are_named(articles):
    site, text = articles(), (RETURNED / "inline-g-x.xlf").read_text()
    site.shop.records[0]["body"] = "Read it."
    assert "inline codes" in site.send("de.xlf", text, status=1).stderr


def test_what_tools_do_to_originals_and_names_changes_nothing(articles):
    site = articles([{"id": 1, "title": "Café au lait"}, {"id": 2, "title": "Tea"}])
    text = "resource,id,title (original),title\nArticles,1,Cafe\u0301\xa0au  lait,Milchkaffee\narticles,2.0,,Tee\n"
    assert site.send("de.csv", text).stderr == ""
    assert site.translated() == {"1/title": "Milchkaffee", "2/title": "Tee"}


def test_a_file_without_the_language_that_is_asked_for(articles):
    site = articles(languages=["en", "de", "fr", "it"])
    assert "no translation into it" in site.send("x.csv", "id,title_de,title_fr\n1,a,b\n", "--locale", "it").stderr


def test_originals_beside_a_column_that_is_not_understood_replace_nothing(articles):
    site = articles()
    site.store(1, {"title": "Grüner Tee"})
    said = site.send("de.csv", "id,title,Titel\n1,Green tea,Sencha\n", status=1).stderr
    assert "de.csv: each translation of articles is its original, and the column 'Titel' is ignored" in said
    assert site.translated() == TEA
    assert "same as its original" in site.send("de.csv", "id,title\n1,Green tea\n").stderr
    site.send("de.csv", "key,source,target,Remarks\narticles/3/title,Bank,Bank,a name\n")


@pytest.mark.parametrize("name", ["French", "français"])
def test_a_file_that_spells_out_another_language_is_refused(articles, name):
    said = articles().send("x.csv", f"id,language,title\n1,{name},Thé\n", "--locale", "de", status=1).stderr
    assert f"x.csv:2: the file is in {name}, but de was asked for" in said


@pytest.mark.parametrize("way", ["import", "source"])
@pytest.mark.parametrize(
    ("text", "is_served", "said"),
    [
        ("??", False, "lost characters"),
        ("??????? ???.", False, "lost characters"),
        ("Gr\ufffdner Tee", False, "lost characters"),
        ("GrÃ¼ner Tee", True, "may be 'Grüner Tee', read in a wrong encoding"),
        ("Zielona herbata, ?wie?a", True, "question marks"),
        ("Sencha ???? 100 g", True, "question marks"),
        ("Tee??? Ja, example.org/t?q=1", True, None),
        ("CAFÉ, São João, «thé»", True, None),
    ],
)
def test_text_that_an_encoding_has_damaged(articles, cli, way, text, is_served, said):
    Path("de.tsv").write_text(f"id\ttitle\n1\t{text}\n2\tKühl\n")
    site = articles() if way == "import" else as_source(articles, "", "{code}.tsv")
    remarks = (cli("import", "de.tsv") if way == "import" else cli("check")).stderr
    assert site.translated().get("1/title") == (text if is_served else None)
    assert bool(re.search(f"de.tsv:2: .*{said or '(encoding|question marks)'}", remarks)) == bool(said)


def test_check_names_the_segments_and_blocks_that_a_source_leaves_out(articles, cli):
    body = '<p>One.</p><p>See <a href="/n">this</a>.</p><p>Gone for good.</p><p>A cup of green tea.</p>'
    records = [{"id": 1, "title": "", "body": body, "faq": [{"q": "Why?"}, {"q": "What for?"}]}]
    fields = ["title", {"body": "html"}, "faq[].q"]
    rows = list(csv.reader(articles(records, fields=fields).export("x.csv").read_text("utf-8-sig").splitlines()))[1:]
    texts = ["Eins.", "Siehe dies.", "Weg.", "Eine Tasse Tee.", "Warum?", "Wozu?"]
    units = [
        *((row[0], row[3], text) for row, text in zip(rows, texts, strict=True)),
        ("articles/1/title", "", "Titel"),
    ]
    Path("de.csv").write_text("\n".join(map(",".join, [("key", "source", "target"), *units])))
    records[0] |= {
        "body": body.replace("<p>Gone for good.</p>", "").replace("tea.", "Tea"),
        "faq": [{"q": "What for?"}],
    }
    site = articles(records, fields=fields, translations={"type": "files", "path": "{code}.csv"})
    assert re.findall(r"de\.csv:(\d): \S+ it is left out: (.*)", cli("check").stderr) == [
        ("3", "it loses the link <a1>"),
        ("4", "the record no longer has its text"),
        ("6", "the record no longer has its text"),
        ("8", "the upstream's value is blank"),
    ]
    assert site.translated() == {
        "1/body": '<p>Eins.</p><p>See <a href="/n">this</a>.</p><p>Eine Tasse Tee.</p>',
        "1/faq": [{"q": "Wozu?"}],
    }


@pytest.mark.parametrize(
    "text",
    ['[{"key": "articles/1/title", "target": "Tee", "fuzzy": true}]', '[{"id": 1, "title": "Tee", "draft": true}]'],
)
def test_json_takes_a_tables_marks(articles, text):
    site = articles()
    assert (site.send("de.json", text).stderr, site.translated(), site.drafts(1)) == ("", {}, {"title": "Tee"})


def test_ids_with_outer_spaces_come_back_from_csv(articles):
    site = articles([{"id": name, "title": "Tea"} for name in (" a", "a", "a ")])
    site.send("de.csv", site.export("de.csv").read_text().replace("Tea,", "Tea,Tee"))
    assert site.translated() == {" a/title": "Tee", "a/title": "Tee", "a /title": "Tee"}


def test_a_placeholder_that_a_segment_gains_is_warned_of(articles):
    site = articles([{"id": 1, "body": "<p>One<br>two {n}</p>"}], fields={"body": "html"})
    text = site.export("de.xlf").read_text().replace("<target>", "<target>Eins{1}zwei {n}")
    assert "it adds {1}\n" in site.send("de.xlf", text).stderr
