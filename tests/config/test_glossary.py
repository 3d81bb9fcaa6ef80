"""A glossary as people save it, and what `check` says of it."""

from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from gateway.server.loading import load
from tests.support.programs import eventually, serving
from tests.support.shop import EDITOR, Shop, stored_things

SITE = """upstream: http://127.0.0.1:9000
languages: [en, de, fr, {locale: de_CH, fallbacks: [de]}]
glossary: terms.csv
resources:
  articles: {list: /api/articles, fields: [title]}
"""
CLEAN = "en,de,fr,note\npost,Beitrag,article,in the blog\ngreen tea,Grüntee,,\n"
GERMAN = [("post", "Beitrag", "in the blog"), ("green tea", "Grüntee", "")]
TERMS = {"de": GERMAN, "fr": [("post", "article", "in the blog")], "de-CH": GERMAN}


@pytest.fixture(autouse=True)
def _site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.yaml").write_text(SITE)


def loaded():
    config = load("sites.yaml")
    return {code: terms.all for code, terms in config.sites[0].glossary.items()}, list(config.warnings)


def save_workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("terms.csv")
    return book


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ", ").encode(),
        CLEAN.replace("en,de,fr,note", "English,Deutsch,French (fr),Comments").encode(),
        CLEAN.replace("en,de,fr,note", "Term,DE,fr_FR,Note (de)").encode(),
        f"Our terms\n\n{CLEAN}\n,,,\nen,de,fr,note\n".encode(),
        CLEAN.replace("green tea", " green\u00a0 tea\u200b").encode(),
        b"en,de,fr,note\npost,Beitrag,article,in the blog\n\nde,en\n" + "Grüntee,green tea\n".encode(),
    ],
)
def test_as_people_save_it(content):
    Path("terms.csv").write_bytes(content)
    assert loaded() == (TERMS, [])


def test_a_workbook_with_a_sheet_for_each_language():
    save_workbook(German=[["en", "de", "note"], *GERMAN], French=[["Terms"], ["en", "fr", "note"], *TERMS["fr"]])
    assert loaded() == (TERMS, [])


def test_a_term_that_is_struck_through(cli):
    book = save_workbook(Terms=[["en", "de"], ["post", "Pfosten"]])
    book.active["B2"].font = Font(strike=True)
    book.save("terms.csv")
    assert "terms.csv:2: 'Pfosten' has text that is struck through" in cli("check", status=1).stderr


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (CLEAN + "Post,Beitrag,,\n", 0, "terms.csv:4: 'Post' is a duplicate of terms.csv:2"),
        (
            CLEAN + "Post,Pfosten,,\n",
            1,
            "terms.csv:4: conflict: 'Post' is 'Pfosten' in de, but 'Beitrag' at terms.csv:2",
        ),
        (CLEAN + "post,Pfosten\ngreen tea,Tee\n", 1, "terms.csv:5: conflict"),
        ("Terms\nen,de,it\npost,Beitrag,articolo\n", 0, "terms.csv:2: unknown language 'it'"),
        ("en,it\npost,articolo\n", 0, "terms.csv:1: unknown language 'it'"),
        ("en,fr-CA,fr\npost,billet,article\n", 0, "terms.csv:1: unknown language 'fr-CA'"),
        ("en,de,German\n", 1, "terms.csv:1: the columns 'de' and 'German' are both for de"),
        ("post,Beitrag\n", 1, "terms.csv:1: no header row found"),
        ("", 1, "terms.csv:1: no header row found"),
        ("en,de\nlamp,Lampe,Leuchte\n", 1, "terms.csv:2: this row has text in a column without a header"),
        ("en,de,fr\nlamp,Lampe, Leuchte\n", 0, "terms.csv:2: ' Leuchte' may be the rest of the text before it"),
        ("en,de\n", 0, "terms.csv: it has no terms"),
        ("en,de\n,Lampe\n", 0, "terms.csv:2: this row has no word in en"),
        ("en,de\nlamp,-\n", 0, "terms.csv:2: '-' is no word in de"),
        ("en,de\nlamp,#NAME?\n", 1, "terms.csv:2: the spreadsheet has made #NAME? of a term"),
        ("en,de\ngreen,GrÃ¼n\n", 1, "read in a wrong encoding"),
        ("en,de\ngreen,Gr\udcfcn\n", 1, 'terms.csv:2: byte 0xFC is not UTF-8; save it as "CSV UTF-8"'),
        (f"en,de\nlamp,{'x' * 201}\n", 1, "has more than 200 characters"),
    ],
)
def test_check_names_the_line(cli, content, status, words):
    Path("terms.csv").write_bytes(content.encode(errors="surrogateescape"))
    assert words in cli("check", status=status).stderr


def test_a_missing_file(cli):
    assert "sites.yaml:3: glossary: cannot read" in cli("check", status=1).stderr


def test_serve_follows_the_file_and_keeps_the_old_terms_if_it_is_wrong(stage):
    Path("terms.csv").write_text("en,de\nchair,Sessel\n")
    stage.front(Shop(), languages=["en", "de"], glossary="terms.csv", **stored_things()).save()
    with Path("log").open("w") as log, serving("sites.yaml", stderr=log) as process:
        client = stage.client(process.url)

        def warning():
            answer = client.put("/_gateway/translations/things/1/de", json={"title": "Stuhl"}, headers=EDITOR)
            return answer.raise_for_status().headers.get("x-locale-warning", "")

        assert "Sessel" in warning()
        Path("terms.csv").write_text("en,de\nchair,Hocker\n")
        eventually(lambda: "Hocker" in warning())
        Path("terms.csv").write_text("en,de\nchair,Stuhl\nchair,Sessel\n")
        eventually(lambda: "keeping the old configuration: terms.csv:3: conflict" in Path("log").read_text())
        assert "Hocker" in warning()
