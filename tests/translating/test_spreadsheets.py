"""Exports go through LibreOffice Calc, and come back."""

import csv
import subprocess
from pathlib import Path

import openpyxl
import pytest

from tests.support.articles import Articles
from tests.support.programs import program

IDS = ["7", "007", "1e5", "100000", "1234567890123456789", "1234567890123456788", "3.10", "3.1", "2024-01-02", "1-2"]
IDS += ["MAR1", "true", "-5", "+49", "1,000", "12:30", "'007", "0"]
TEXTS = ["007", "1e5", "3.10", "1/2", "Jan 5", "5%", "$5", "(5)", "TRUE", "=1+1", "- one", "+1 more", "@home", "'=x"]
TEXTS += ["two\nlines", ' "quoted", ; \t', "<r>x</r>", "a_x0041_b 😀"]
# With the detection of dates and other special numbers, which changes the most.
AS_TYPED = "--infilter=CSV:44,34,76,1,,1033,false,true"
PLAIN, RICH = ["title"], ["title", {"body": "html"}]
FILTERS = {"csv": "csv:Text - txt - csv (StarCalc):44,34,76", "xlsx": "xlsx"}


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('calc').as_uri()}"

    def save_as(path, kind):
        options = [*([AS_TYPED] if path.suffix == ".csv" else []), "--convert-to", FILTERS[kind], "--outdir", "saved"]
        subprocess.run([program("soffice"), profile, "--headless", *options, path], check=True, capture_output=True)
        return Path("saved", path.name).with_suffix(f".{kind}")

    return save_as


@pytest.mark.parametrize(
    ("exported", "saved", "fields"),
    [
        ("csv", "csv", PLAIN),
        ("csv", "xlsx", PLAIN),
        ("csv", "csv", RICH),
        ("xlsx", "xlsx", RICH),
        ("xlsx", "csv", RICH),
    ],
)
def test_every_text_reaches_its_own_record(proxy, cli, calc, exported, saved, fields):
    body = '<p>See <a href="/{0}">all <b>{1}</b></a>.<br>Thanks</p>'
    records = [
        {"id": name, "title": text, "body": body.format(name, "notes")} for name, text in zip(IDS, TEXTS, strict=True)
    ]
    site = Articles(proxy, cli, records, fields=fields)
    for name, text in zip(IDS, TEXTS[1:] + TEXTS[:1], strict=True):
        assert site.store(
            name, {"title": text, **({"body": body.format(name, "Notizen")} if fields[1:] else {})}
        ).is_success
    expected, path = site.translated(), calc(site.export(f"de.{exported}"), saved)
    for name in IDS:
        site.client.delete(f"/_gateway/translations/articles/{name}/de", headers=site.editor)
    assert (len(expected), site.translated()) == (len(IDS) * len(fields), {})
    imported = cli("import", path, "--overwrite")
    assert "0 unmatched, 0 skipped" in imported.stdout
    assert "encoding" not in imported.stderr and "another original" not in imported.stderr
    assert site.translated() == expected


def test_a_table_that_nothing_protects_is_matched_or_named(proxy, cli, calc):
    ids = IDS[:10]
    site = Articles(proxy, cli, [{"id": name, "title": f"Text of {name * 3}"} for name in ids])
    with open("de.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [("id", "title (original)", "title"), *((x, f"Text of {x * 3}", f"de {x}") for x in ids)]
        )
    result = cli("import", calc(Path("de.csv"), "csv"))
    found = site.translated()
    assert found == {f"{name}/title": f"de {name}" for name in ids if f"{name}/title" in found}
    assert (len(found) >= 8, result.stderr.count("unmatched: ")) == (True, len(ids) - len(found))


def test_a_workbook_is_ready_to_send(proxy, cli):
    site = Articles(proxy, cli, [{"id": "007", "title": "=1+1"}])
    sheet = openpyxl.load_workbook(site.export("de.xlsx")).active
    header, row = sheet.iter_rows()
    assert [(name.value, cell.value) for name, cell in zip(header, row, strict=True)][3:5] == [
        ("source", "=1+1"),
        ("target", None),
    ]
    assert (sheet.freeze_panes, row[3].data_type) == ("A2", "s")
    assert {(cell.number_format, cell.alignment.wrap_text) for cell in row} == {("@", True)}
    download = site.client.get("/_gateway/export?locale=de&format=xlsx", headers=site.editor)
    assert (download.content[:2], download.headers["content-disposition"]) == (b"PK", 'attachment; filename="de.xlsx"')


@pytest.mark.parametrize("name", ["all.xlsx", "all.csv"])
def test_a_column_for_each_language(proxy, cli, name):
    records = [{"id": 1, "title": "Tea"}, {"id": 2, "title": "Pen"}, {"id": 3, "title": "Ink"}]
    site = Articles(proxy, cli, records, languages=["en", "de", "id"])
    for record_id, text, code, mode in [
        (1, "Tee", "de", "published"),
        (2, "Pena", "id", "draft"),
        (3, "Tinte", "de", "published"),
        (3, "Tinta", "id", "published"),
    ]:
        site.store(record_id, {"title": text}, code, mode)
    path = site.export(name, "--only", "missing", locale="all")
    if name == "all.csv":
        rows = [row[:1] + row[2:] for row in csv.reader(path.read_text("utf-8-sig").splitlines())]
        assert list(map(",".join, rows)) == [
            "key,en,de,id,stale,fuzzy",
            "articles/1/title,Tea,Tee,,,",
            "articles/2/title,Pen,,Pena,,id",
        ]
        path.write_text(path.read_text().replace("Tee,", "Tee,Teh").replace("Pen,", "Pen,Stift"))
    else:
        book = openpyxl.load_workbook(path)
        book.active["E2"], book.active["D3"] = "Teh", "Stift"
        book.save(path)
    assert cli("import", path).stdout.startswith("2 new, 0 changed, 2 unchanged, 0 unmatched, 0 skipped, 0 warnings")
    assert (site.translated()["2/title"], site.translated("id")) == ("Stift", {"1/title": "Teh", "3/title": "Tinta"})
    assert "Only a table holds several" in cli("export", "--locale", "de,id", "-o", "x.po", status=1).stderr


def test_a_text_too_long_for_a_cell_is_not_cut(proxy, cli):
    Articles(proxy, cli, [{"id": 1, "title": "x" * 40_000}])
    assert "articles/1/title is longer than" in cli("export", "--locale", "de", "-o", "de.xlsx", status=1).stderr
