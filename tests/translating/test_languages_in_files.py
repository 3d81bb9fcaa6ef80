"""A file may name a language in its name, a sheet's name, its header and each text. These may disagree."""

import json
from functools import partial
from pathlib import Path

import pytest

from tests.files.test_tables import workbook
from tests.support.articles import Articles

TEA, BANK = [("key", "target"), ("articles/1/title", "Tee")], [("key", "target"), ("articles/3/title", "Rive")]


@pytest.fixture
def articles(proxy, cli):
    return partial(Articles, proxy, cli)


@pytest.mark.parametrize(
    ("name", "text", "seeming"),
    [
        ("x_fr.csv", "id,locale,title\n1,de,Thé\n", "fr"),
        ("x_fr.csv", "id,title_de\n1,Thé\n", "fr"),
        ("x_es.csv", "id,title_de\n1,Té\n", "es"),
        ("x_French.csv", "id,title_de\n1,Thé\n", "fr"),
        (
            "fr.po",
            'msgid ""\nmsgstr "Language: de\\n"\n\nmsgctxt "articles/1/title"\nmsgid "Green tea"\nmsgstr "Thé"',
            "fr",
        ),
    ],
)
def test_a_files_name_that_belies_its_content(articles, cli, name, text, seeming):
    site, warning = articles(), f"{name}: the file seems to be in {seeming}, but goes into de"
    assert site.send(name, text).stderr == site.send(name, text, "--locale", "de").stderr == f"warning: {warning}\n"
    assert site.upload(name).json()["warnings"] == [warning]
    articles(translations={"type": "files", "path": name})
    assert warning in cli("check").stderr


def test_a_name_may_give_one_of_several_languages(articles):
    assert articles().send("x_fr.csv", "id,title_de,title_fr\n1,Tee,Thé\n", "--locale", "de").stderr == ""


@pytest.mark.parametrize("name", ["x_by_id.csv", "x_CH_de.csv"])
def test_a_name_that_is_in_doubt_needs_a_locale(articles, name):
    site = articles(languages=["en", "de", "de-CH", "id"])
    assert "use --locale" in site.send(name, "id,title\n1,Tee\n", status=1).stderr
    assert site.send(name, "id,title\n1,Tee\n", "--locale", "de-CH").stderr == ""
    assert "Language: id." in site.send("x_id.csv", "id,title\n1,Teh\n").stdout


@pytest.mark.parametrize("title", ["French", "Spanish"])
def test_a_sheets_name_that_belies_its_cells(articles, cli, title):
    articles()
    Path("x.xlsx").write_bytes(workbook(*TEA[:1], **{title: [("id", "locale", "title"), (3, "de", "Rive")]}))
    assert f"x.xlsx[{title}]: the sheet seems to be in" in cli("import", "x.xlsx").stderr


@pytest.mark.parametrize("title", ["Spanish", "es", "es-MX", "Español", "Spanisch", "Spanish (Mexico)", "articles_es"])
def test_a_sheet_for_a_language_that_the_site_lacks(articles, cli, title):
    site = articles()
    Path("all_de.xlsx").write_bytes(workbook(*TEA, **{title: BANK}))
    assert f"[{title}]: this sheet's name is a language (es" in cli("import", "all_de.xlsx").stderr
    assert site.translated() == {"1/title": "Tee"}


@pytest.mark.parametrize("title", ["Französisch", "French (2)", "Articles FR"])
def test_other_names_for_a_sheets_language(articles, cli, title):
    site = articles()
    Path("all_de.xlsx").write_bytes(workbook(*TEA, **{title: BANK}))
    assert cli("import", "all_de.xlsx").stderr == ""
    assert (site.translated(), site.translated("fr")) == ({"1/title": "Tee"}, {"3/title": "Rive"})


def with_own_language(name, code):
    if name == "x.json":
        units = [
            {"key": "articles/1/title", "target": "Tee"},
            {"key": "articles/3/title", "target": "R", "locale": code},
        ]
        return json.dumps({"locale": "de", "units": units})
    unit = '<trans-unit id="articles/{}/title"><target{}>{}</target></trans-unit>'
    if name == "x.xliff":
        unit = '<unit name="articles/{}/title"><segment><target{}>{}</target></segment></unit>'
    units = unit.format(1, "", "Tee") + unit.format(3, f' xml:lang="{code}"', "R")
    return f'<xliff><file target-language="de">{units}</file></xliff>'


@pytest.mark.parametrize("name", ["x.json", "x.xlf", "x.xliff"])
def test_a_text_goes_into_its_own_language(articles, name):
    site = articles()
    assert "unknown language 'es'" in site.send(name, with_own_language(name, "es"), status=1).stderr
    assert "articles/3/title: it says that it is in fr" in site.send(name, with_own_language(name, "fr")).stderr
    assert (site.translated(), site.translated("fr")) == ({"1/title": "Tee"}, {"3/title": "R"})


@pytest.mark.parametrize("code", ["de-DE", "en"])
def test_a_target_that_names_the_files_language_or_the_originals(articles, code):
    site = articles()
    assert site.send("x.xlf", with_own_language("x.xlf", code)).stderr == ""
    assert site.translated() == {"1/title": "Tee", "3/title": "R"}


def test_a_sources_one_file_may_have_its_language_in_its_name(articles):
    Path("de.csv").write_text("id,title\n1,Tee\n")
    assert articles(translations={"type": "files", "path": "de.csv"}).translated() == {"1/title": "Tee"}


@pytest.mark.parametrize(
    ("path", "said"),
    [
        ({"de": "de.csv", "fra": "de.csv"}, "de.csv: the file seems to be in de, but goes into fr"),
        ({"de": "de.csv", "deu": "x.csv"}, "path names de twice"),
    ],
)
def test_check_names_a_slip_in_a_map_of_paths(articles, cli, path, said):
    for name in path.values():
        Path(name).write_text("id,title\n1,Tee\n")
    articles(translations={"type": "files", "path": path})
    assert said in cli("check").stderr
