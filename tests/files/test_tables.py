"""The forms that a table may have, as CSV and as a workbook."""

import io
import struct
import zipfile
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from gateway.files.cells import protected, unprotected
from gateway.files.formats import read_units
from gateway.files.languages import language_of_file
from gateway.files.units import Reading
from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.wire.errors import InputError


def languages(codes):
    return [Language(n, code, code, is_default=n == 0) for n, code in enumerate(codes.split())]


def reading(name, **options):
    fields = {"things": Fields(map(FieldPath, ["title", "note"])), "shops": Fields([FieldPath("name")])}
    return Reading(name, fields, languages=languages("en de fr"), **options)


def shown(units):
    return [f"{unit.key} {unit.locale} {unit.source} {unit.target}" for unit in units]


def workbook(*rows, styles=None, **sheets):
    book = openpyxl.Workbook()
    for sheet, own in [(book.active, rows), *((book.create_sheet(name), own) for name, own in sheets.items())]:
        for row in own:
            sheet.append(row)
    for place, style in (styles or {}).items():
        book.active[place].number_format = style
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("key,source,translation|things/1/title,Tea,Tee", "None Tea Tee"),
        ("Key,Target Text,note|things/1/title,Tee,x", "None None Tee"),
        ("key,English (en),de (Deutsch),note|things/1/title,Tea,Tee,x", "de Tea Tee"),
        ("resource,id,field,en,de_DE|things,1,Title,Tea,Tee", "de Tea Tee"),
        ("id,field,source,target|1,title,Tea,Tee", "None Tea Tee"),
        ("id,title,translation|1,Tea,Tee", "None Tea Tee"),
        ("id,title,de|1,Tea,Tee", "de Tea Tee"),
        ("id,title (en),title (de)|1,Tea,Tee", "de Tea Tee"),
        ("id,en:title,DE Title|1,Tea,Tee", "de Tea Tee"),
        ("id,title_en,title|1,Tea,Tee", "None Tea Tee"),
        ("id,title,title_translated|1,Tea,Tee", "None Tea Tee"),
        ("key,English,German|things/1/title,Tea,Tee", "de Tea Tee"),
        ("id,title,Deutsch|1,Tea,Tee", "de Tea Tee"),
        ("id,title,Title (German)|1,Tea,Tee", "de Tea Tee"),
        ("id,English title,Français title|1,Tea,Thé", "fr Tea Thé"),
        ("id,title （original）,title|1,Tea,Tee", "None Tea Tee"),
        ("id,Lang,title.source,title|1,de,Tea,Tee", "de Tea Tee"),
    ],
)
@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
def test_headers(name, text, expected):
    rows = text.split("|")
    data = "\n".join(rows).encode() if name == "x.csv" else workbook(*(row.split(",") for row in rows))
    assert (shown(read_units(data, own := reading(name))), own.warnings) == ([f"things/1/title {expected}"], [])


@pytest.mark.parametrize(
    ("name", "code"),
    [("German", "de-DE"), ("Portuguese (Brazil)", "pt-BR"), ("Portuguese", None), ("Chinese", "zh-Hans")],
)
def test_a_column_is_of_a_language_only_if_its_name_fits_one(name, code):
    own = replace(reading("x.csv"), languages=languages("en de-DE pt-BR pt-PT zh-Hans fr"))
    units = read_units(f"key,fr,{name}\nthings/1/title,a,b".encode(), own)
    assert ([unit.locale for unit in units[1:]], len(own.warnings)) == (([code], 0) if code else ([], 1))


def test_an_original_beside_a_language_that_the_site_lacks_is_no_translation():
    with pytest.raises(InputError, match="no column holds translations"):
        read_units(b"id,title,title_it\n1,Tea,Te", reading("x.csv"))
    assert shown(read_units(b"key,de,it\nthings/1/title,Tee,Te", own := reading("x.csv"))) == [
        "things/1/title de None Tee"
    ]
    assert own.warnings == ["x.csv:1: the column 'it' is no field or language, and is ignored"]


def test_a_table_that_was_opened_in_a_wrong_encoding_and_saved_is_refused():
    data = "id,title\n1,Grün\n".encode("utf-8-sig").decode("cp1252").replace("id,", "key,id,").replace("1,", ",1,")
    with pytest.raises(InputError, match=r"x\.csv:1: .*opened in a wrong encoding"):
        read_units(data.encode(), reading("x.csv"))


def test_a_tsv_file_with_one_broken_quote_is_not_taken_for_typed():
    with pytest.raises(InputError, match=r"x\.tsv:4: .*quotes"):
        read_units(b'id\ttitle\n1\t"two\nlines"\n2\t"a" b\n', reading("x.tsv"))


@given(st.text("'=-01.e/ :%tTrueJan\t", max_size=6))
def test_protection_loses_nothing(text):
    assert unprotected(protected(text)) == text


@pytest.mark.parametrize("text", ["'90s", "'t Huis", "'7", "'Sencha'", "5 stars", "May", "42"])
def test_ordinary_texts_keep_their_spelling(text):
    assert protected(text) == unprotected(text) == text


@pytest.mark.parametrize(
    ("name", "code"),
    {
        "de": "de", "articles.de": "de", "faq_DE": "de", "texts-en-de": "de", "de (1)": "de", "de.xlf": "de",
        "new_es": "es", "x_de_AT": "de", "x_pt_br": "pt-BR", "pt-BR": "pt-BR", "x_zh_TW": "zh-Hant", "x_zh-Hant": "zh-Hant",
        "x_ca_ES": None, "x_ca_es": None, "gl-ES": None, "x_ast_ES": None, "x_it_DE": None, "de_es": None,
        "x_pt_PT": None, "x_zh_CN": None, "x_en": None, "2": None, "texts_1": None, "x_en_DE": None, "x_EN_DE": "de", "x_1_de": "de", "x_en-GB": "en-GB",
    }.items(),
)  # fmt: skip
def test_the_language_in_a_files_name(name, code):
    found = language_of_file(f"in/{name}.csv", languages("en de es pt-BR zh-Hant en-GB"))
    assert (found and found.code) == code


def test_a_workbooks_numbers_dates_and_formulas():
    rows = [(7, 1984), (8, 2.5), (3, date(2024, 1, 2)), (4, "#N/A"), (5, "=A1"), (6, 0.5), (1.5e18, "a_x000D_\nb")]
    units = read_units(workbook(("id", "title"), *rows, styles={"A2": "000", "B7": "0%"}), reading("x.xlsx"))
    assert [(x.key.id, x.target) for x in units if not x.fault] == [("007", "1984"), ("8", "2.5"), ("1.5E+18", "a\nb")]
    assert [unit.line for unit in units if unit.fault] == [4, 5, 6, 7]


def test_a_sheet_may_be_named_for_its_language_or_resource():
    table = [(), ("Texts",), ("id", "title"), (1, "Thé")]
    data = workbook(("Please translate",), fr=table, Shops=[("id", "de"), (2, "Laden")])
    first, second = read_units(data, own := reading("x.xlsx"))
    assert (own.about(first, first.locale), second.record) == ("x.xlsx[fr]:4: things/1/title: fr", ("shops", "2", ""))
    assert own.warnings == ["x.xlsx[Sheet]: this sheet has no header row, and is ignored"]


def rezipped(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in sorted(old.namelist(), key=lambda name: "sheet1" in name):
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def test_a_workbook_that_inflates_past_the_limit():
    small = workbook(("id", "title"), (1, "Tee"))
    inflating = rezipped(small, lambda xml: xml + b" " * 3_000_000)
    far = rezipped(small, lambda xml: xml.replace(b'<row r="2"', b'<row r="999999999"'))
    for data in (inflating, far):
        with pytest.raises(InputError, match=r"unpacks to more than 100000 bytes \(limits.importFile\)"):
            read_units(data, reading("x.xlsx", limit=100_000))
    size = inflating.rindex(b"PK\x01\x02") + 24
    with pytest.raises(InputError, match="larger than it says"):
        read_units(inflating[:size] + struct.pack("<I", 900) + inflating[size + 4 :], reading("x.xlsx", limit=100_000))


@given(st.data())
def test_a_damaged_workbook_is_read_or_refused_with_its_name(data):
    def damage(xml):
        start = data.draw(st.integers(0, len(xml)))
        return (
            xml[:start]
            + data.draw(st.sampled_from([b"", b"9", b"x", b"<"]))
            + xml[start + data.draw(st.integers(0, 9)) :]
        )

    try:
        assert len(read_units(rezipped(GOOD, damage), reading("x.xlsx"))) <= 1
    except InputError as error:
        assert str(error).startswith("x.xlsx")


GOOD = workbook(("id", "title"), (1, "Tee"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
        (b"id,title", "not a workbook"),
        (GOOD[:900], "no readable workbook"),
        (GOOD.replace(b"[Content_Types]", b"[Other_Content]"), "another format"),
        (workbook(("a", "b")), "no header row"),
    ],
    ids=range(5),
)
def test_what_is_no_workbook(data, message):
    with pytest.raises(InputError, match=message):
        read_units(data, reading("x.xlsx"))


@pytest.mark.parametrize("options", [{"in_memory": True}, {"constant_memory": True}], ids=["shared", "inline"])
def test_struck_out_text_is_named_and_an_escape_stays_text(options):
    with xlsxwriter.Workbook(data := io.BytesIO(), options) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.write_row(0, 0, ["id", "title"])
        for line, parts in enumerate([(struck, "Te", "Tee"), (book.add_format({"bold": True}), "T", "ee")], 1):
            sheet.write(line, 0, line)
            sheet.write_rich_string(line, 1, *parts)
        sheet.write_row(3, 0, [3, "Tee"], struck)
        sheet.write_row(4, 0, [4, "_x000D_ \r"])
    units = read_units(data.getvalue(), reading("x.xlsx"))
    assert ["struck" if "struck" in x.fault else x.target for x in units] == ["struck", "Tee", "struck", "_x000D_ \r"]
