"""What a file may replace, and how an import says what it changes."""

from pathlib import Path

import pytest

from tests.support.articles import Articles
from tests.support.ports import free_port

NAMES = ["de.po", "de.xlf", "de.csv", "de.xlsx", "de.json"]


@pytest.fixture
def site(proxy, cli):
    site = Articles(proxy, cli, [{"id": 1, "title": "Green tea"}, {"id": 2, "title": "Pencil"}])
    site.store(1, {"title": "Gruner Tee"})
    return site


@pytest.mark.parametrize("name", NAMES)
def test_an_older_export_does_not_revert_a_correction(site, cli, name):
    site.export(name)
    site.store(1, {"title": "Grüner Tee"})
    result = cli("import", name)
    assert result.stdout.startswith("0 new, 0 changed, 0 unchanged, 0 unmatched, 2 skipped")
    assert "articles/1/title: this was its de translation before, and has been corrected since" in result.stderr
    assert (len(site.upload(name).json()["heldBack"]), site.translated()) == (1, {"1/title": "Grüner Tee"})
    assert site.upload(name, overwrite=1, dryRun=1).json()["changed"] == 1
    assert cli("import", name, "--overwrite").stdout.startswith("0 new, 1 changed")
    assert site.translated() == {"1/title": "Gruner Tee"}


def test_nor_a_deletion(site, cli):
    site.export("de.po")
    site.store(1, {"title": None})
    assert ("corrected since" in cli("import", "de.po").stderr, site.translated()) == (True, {})


def test_nor_the_correction_of_another_sources_text(proxy, cli):
    Path("base.csv").write_text("id,title\n1,Gruner Tee\n")
    site = Articles(proxy, cli, translations=["store", {"type": "files", "path": {"de": "base.csv"}}])
    site.export("de.po")
    site.store(1, {"title": "Grüner Tee"})
    cli("import", "de.po")
    assert site.translated() == {"1/title": "Grüner Tee"}


def test_nor_that_of_a_segment(proxy, cli):
    site = Articles(proxy, cli, [{"id": 1, "body": "<p>One.</p><p>Two.</p>"}], fields={"body": "html"})
    site.store(1, {"body": "<p>Ains.</p><p>Zwai.</p>"})
    text = site.export("de.po").read_text()
    site.store(1, {"body": "<p>Eins.</p><p>Zwai.</p>"})
    site.send("de.po", text.replace("Zwai", "Zwei"))
    assert site.translated() == {"1/body": "<p>Eins.</p><p>Zwei.</p>"}


def test_a_translation_follows_its_original_back(site):
    for original, translation in (("Black tea", "Schwarzer Tee"), ("Green tea", "Gruner Tee")):
        site.shop.records[0]["title"] = original
        site.send("de.csv", f"id,title (original),title\n1,{original},{translation}\n")
        assert site.translated() == {"1/title": translation}


def test_a_unit_of_another_original_never_replaces_a_current_translation(site):
    result = site.send("de.csv", "id,title (original),title\n1,Green teas,Tees\n", "--overwrite", status=1)
    assert "de.csv:2: articles/1/title: it is of another original" in result.stderr
    assert site.translated() == {"1/title": "Gruner Tee"}


def test_without_the_upstream_the_stored_original_decides(site):
    Path("sites.yaml").write_text(
        Path("sites.yaml").read_text().replace(site.client.upstream, f"http://127.0.0.1:{free_port()}")
    )
    header = "id,title (original),title\n"
    assert "of another original" in site.send("de.csv", f"{header}1,Secret agent,Agent\n", status=1).stderr
    result = site.send("de.csv", f"{header}1,Green teas,Tees\n")
    assert (result.stdout[:16], "cannot be read" in result.stderr) == ("0 new, 1 changed", True)
    site.send("de.csv", f"{header}1,Green tea,Tee\n", status=1)


@pytest.mark.parametrize("name", NAMES)
def test_the_next_export_has_a_draft_over_a_stale_text(site, cli, name):
    site.shop.records[0]["title"] = "Green Tea"
    site.send("de.po", site.export("de.po").read_text().replace("Gruner Tee", "Grüne Tees"))
    site.export(name, "--only", "stale")
    site.store(1, {"title": None}, mode="draft")
    site.store(1, {"title": "Anders"}, mode="draft")
    assert cli("import", name, "--overwrite").stdout.startswith("0 new, 1 changed")
    assert (site.drafts(1), site.translated()) == ({"title": "Grüne Tees"}, {"1/title": "Gruner Tee"})


def test_a_draft_over_a_current_text_is_in_the_note(site):
    site.store(1, {"title": "Sencha"}, mode="draft")
    assert (
        'a draft: Sencha\nmsgctxt "articles/1/title"\nmsgid "Green tea"\nmsgstr "Gruner Tee"'
        in site.export("de.po").read_text()
    )


def test_a_dry_run_lists_each_change(site):
    long = "A long beginning that both of them share, word for word, up to here: "
    site.store(2, {"title": f"{long}alt"})
    text = f'id,title_de,title_fr,fuzzy\n1,Grüner Tee,"Thé\nvert",fr\n2,"{long}neu",,\n'
    assert site.send("x.csv", text, "--dry-run").stdout.splitlines() == [
        "1 new, 2 changed, 0 unchanged, 0 unmatched, 0 skipped, 0 warnings",
        "Languages: de, fr. Resource: articles.",
        "1 marked as fuzzy or for review, or held back by a check: drafts are not served.",
        "articles/1/title in de: 'Gruner Tee' -> 'Grüner Tee'",
        "articles/2/title in de: '…r word, up to here: alt' -> '…r word, up to here: neu'",
        "articles/1/title in fr: nothing -> 'Thé\\nvert', as a draft",
        "This was a dry run; nothing was imported.",
    ]
    assert site.translated()["1/title"] == "Gruner Tee"


def test_a_preview_shows_no_translation_of_a_hidden_text(site):
    site.shop.records[0]["title"] = ""
    Path("de.csv").write_text("id,title\n1,Egal\n")
    assert site.upload("de.csv", dryRun=1).json()["changes"] == ["articles/1/title in de: its translation is replaced"]


def test_a_whole_translation_of_one_paragraph_is_current(proxy, cli):
    site = Articles(proxy, cli, [{"id": 1, "body": "<p>One.</p>"}], fields={"body": "html"})
    assert site.send("de.csv", "id,body (original),body\n1,<p>One.</p>,<p>Eins.</p>\n").stderr == ""
    assert site.translated() == {"1/body": "<p>Eins.</p>"}


@pytest.mark.parametrize("name", ["de.po", "de.xlf"])
def test_a_stale_text_that_comes_back_untouched_leaves_a_newer_draft(site, cli, name):
    site.shop.records[0]["title"] = "Green teas"
    site.export(name)
    site.store(1, {"title": "Grüne Tees"}, mode="draft")
    assert cli("import", name).stdout.startswith("0 new, 0 changed, 1 unchanged")
    assert site.drafts(1) == {"title": "Grüne Tees"}


def test_a_table_without_originals_corrects_a_field_with_a_format(proxy, cli):
    records = [{"id": 1, "title": "Harvest", "body": "<p>One.</p><p>Two.</p>"}]
    site = Articles(proxy, cli, records, fields=[{"title": "html"}, {"body": "html"}])
    first = "id,title,body\n1,Ernet,<p>Eins.</p><p>Zwai.</p>\n"
    site.send("de.csv", first)
    assert site.send("de.csv", first).stdout.startswith("0 new, 0 changed, 2 unchanged, 0 unmatched")
    assert site.send("de.csv", "id,title,body\n1,Ernte,<p>Eins.</p><p>Zwei.</p>\n").stderr == ""
    assert site.send("de.csv", first).stderr.count("corrected since") == 2
    said = site.send("de.csv", "id,body\n1,<p>Alles.</p>\n", status=1).stderr
    assert "give its original too, as in a column 'body (original)'" in said
    assert site.translated() == {"1/title": "Ernte", "1/body": "<p>Eins.</p><p>Zwei.</p>"}


def test_a_return_to_an_earlier_wording_is_told_its_ways_in(site):
    site.store(1, {"title": "Grüner Tee"})
    said = site.send("de.po", site.export("de.po").read_text().replace("Grüner", "Gruner")).stderr
    assert "this was its de translation before" in said and "enter this one on the admin page" in said
    site.store(1, {"title": "Gruner Tee"})
    assert site.translated() == {"1/title": "Gruner Tee"}


def xliff(source, target, unit="", state="", key="articles/1/title"):
    return (
        '<xliff version="1.2" xmlns:m="http://www.memsource.com/mxlf/2.0" xmlns:mq="MQXliff"><file target-language="de">'
        f'<trans-unit id="{key}" {unit}><source>{source}</source><target {state}>{target}</target></trans-unit></file></xliff>'
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("de.xlf", xliff("Green tea", "Green tea")),
        ("de.csv", "key,source,target\narticles/1/title,Green tea,Green\xa0tea \n"),
        ("de.csv", "id,title\n1,Green tea\n"),
        ("de.po", 'msgctxt "articles/1/title"\nmsgid "Green tea"\nmsgstr "Green tea"\n'),
        ("de.json", '{"Green tea": "Green tea"}'),
    ],
)
def test_a_copy_of_the_original_does_not_replace_a_translation(site, name, text):
    result = site.send(name, text)
    assert result.stdout.startswith("0 new, 0 changed, 0 unchanged, 0 unmatched, 1 skipped")
    assert "it only repeats the original, so its de translation stays" in result.stderr
    assert site.translated() == {"1/title": "Gruner Tee"}
    assert site.send(name, text, "--overwrite").stdout.startswith("0 new, 1 changed")


@pytest.mark.parametrize(
    "marks", [{"state": 'state="translated"'}, {"unit": 'approved="yes"'}, {"unit": 'm:confirmed="1"'}]
)
def test_unless_the_file_says_that_it_is_translated(site, marks):
    site.send("de.xlf", xliff("Green tea", "Green tea", **marks))
    assert site.translated() == {}


def test_a_copy_fills_a_gap(site):
    assert site.send("de.csv", "id,title\n2,Pencil\n").stdout.startswith("1 new")


def test_a_copy_replaces_neither_segments_nor_another_sources_text(proxy, cli):
    Path("base.csv").write_text("id,title\n1,Tee\n")
    records = [{"id": 1, "title": "Tea", "body": "<p>One.</p><p>Two.</p>"}]
    sources = ["store", {"type": "files", "path": {"de": "base.csv"}}]
    site = Articles(proxy, cli, records, fields=["title", {"body": "html"}], translations=sources)
    site.store(1, {"body": "<p>Eins.</p><p>Zwei.</p>"})
    site.send("de.csv", "en,de\nTea,Tea\nOne.,One.\n")
    site.send("de.csv", "key,source,target\narticles/1/body,<p>One.</p><p>Two.</p>,<p>One.</p><p>Two.</p>\n")
    assert site.translated() == {"1/title": "Tee", "1/body": "<p>Eins.</p><p>Zwei.</p>"}
