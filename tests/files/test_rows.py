"""Rows that do not say what they seem to: odd marks, texts cut at a comma, a second header."""

from dataclasses import replace

import pytest

from gateway.files.formats import read_units
from gateway.wire.errors import InputError
from tests.files.test_tables import languages, reading, workbook


def read(text, name="x.csv", codes="en de fr"):
    rows, own = text.split("|"), replace(reading(name), languages=languages(codes))
    data = workbook(*(row.split(",") for row in rows)) if name == "x.xlsx" else "\n".join(rows).encode()
    return read_units(data, own), "\n".join(own.warnings)


@pytest.mark.parametrize(
    ("mark", "drafts", "is_odd"),
    [
        *((mark, "de fr", False) for mark in ("x", "ja", "WAHR", "de fr", "de/fr", "de, fr", "French; DE", "Title")),
        *((mark, "de", False) for mark in ("de", "DE", "German", "de, it")),
        *((mark, "", False) for mark in ("", "no", "FALSCH", "it")),
        *((mark, "de fr", True) for mark in ("check!", "de, frr", "check it")),
    ],
)
def test_a_mark_in_a_row_of_several_languages(mark, drafts, is_odd):
    units, said = read(f'key,en,de,fr,fuzzy|things/1/title,Tea,Tee,Thé,"{mark}"', codes="en de fr it")
    assert [unit.locale for unit in units if unit.draft] == drafts.split()
    assert said.startswith(f"x.csv:2: {mark!r} in the column 'fuzzy'") if is_odd else not said


@pytest.mark.parametrize(("mark", "drafts"), [("TITLE", "a b"), ("title_fr", "b"), ("de", "a c"), ("oui", "a b c")])
def test_a_mark_in_a_row_of_several_fields(mark, drafts):
    units, said = read(f"id,title_de,title_fr,note_de,fuzzy|1,a,b,c,{mark}")
    assert ([unit.target for unit in units if unit.draft], said) == (drafts.split(), "")


@pytest.mark.parametrize("code", ["ja", "no"])
def test_a_mark_that_is_also_a_columns_language_is_for_that(code):
    units, _ = read(f"key,de,{code},fuzzy|things/1/title,a,b,{code}", codes=f"en de {code}")
    assert [unit.draft for unit in units] == [False, True]


@pytest.mark.parametrize(
    "text",
    [
        "key,source,target,stale,fuzzy|things/1/title,Hi,Hallo, Welt,,",
        "key,source,target,stale,fuzzy|things/1/title,Hi,Hallo, Welt,",
        "key,source,target,stale|things/1/title,Hi, world,Hallo,",
        "key,en,de,fr|things/1/title,Hi,Hallo, Welt,",
        "id;title;note|1;Hallo; Welt;",
    ],
)
def test_a_text_that_a_separator_has_cut_is_refused(text):
    with pytest.raises(InputError, match=r"x\.csv:2: .*put texts that hold '[,;]' in quotes"):
        read(text)


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("id,title,note|1,Hallo, Welt", True),
        ("key,target,note|things/1/title,Hallo, Welt", True),
        ("key,target,stale|things/1/title,1,5 Liter", True),
        ("id,title,note|1,1,5 Liter,|2,Tee,", True),
        ("id,title,note|1,Tee,Grün,|2,Tee,Rot,", False),
        ("id,title,note|1, Tee, Grün", False),
        ('id,title,note|1,Tee," Grün"', False),
        ("id,title|1,Tee,|2,Tee", False),
        ("id,title,note (original),note|1,Tee, Green, Grün", False),
    ],
)
def test_a_text_that_may_have_been_cut_is_named(text, is_doubted):
    said = read(text)[1]
    assert said.startswith("x.csv:2: ") if is_doubted else not said


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
@pytest.mark.parametrize(
    "text",
    [
        "key,en,de|things/1/title,Tea,Tee|key,en,fr",
        "key,en,de|things/1/title,Tea,Tee|\ufeffkey,en,es",
        "key,German|things/1/title,Tee|Key,French",
        "key,source,target|things/1/title,Tea,Tee|key,target,source",
        "id,title_de|1,Tee|id,title_fr",
        "id,title|1,Tee|note,id",
        "en,de|Tea,Tee|en,fr",
    ],
)
def test_a_second_table_is_refused(text, name):
    with pytest.raises(InputError, match=":3: another table starts here"):
        read(text, name)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("key,en,de|things/1/title,Tea,Tee|\ufeffKey,en,de|things/2/title,Key,Note", 2),
        ("id,title (original),title|id,Indonesian,Indonesisch|en,English,Deutsch|key,Key,Taste|3,ID,Title", 4),
        ("id,locale,title|1,id,Note", 1),
        ("English,German|English,Deutsch|Key,Note", 2),
    ],
)
def test_a_row_that_only_resembles_a_header(text, count):
    assert len(read(text, codes="en de id")[0]) == count


@pytest.mark.parametrize(
    ("cells", "codes"), [(("1", "2"), "de de"), (("a", "b"), "de de"), (("Teh", "2"), "id de id de")]
)
def test_a_column_of_numbers_or_ids_is_not_indonesian(cells, codes):
    text = "ID,key,en,de|{},things/a/title,Tea,Tee|{},things/b/title,Two,Zwei".format(*cells)
    units, said = read(text, codes="en de id")
    assert ([unit.locale for unit in units], "the column 'ID'" in said) == (codes.split(), "id" not in codes)


@pytest.mark.parametrize("header", ["key,de-AT,fr_FR", "id,title (de_AT),title_fr"])
def test_a_column_for_another_region_is_named(header):
    assert read(f"{header}|things/1/title,a,b")[1] == f"x.csv:1: the column {header.split(',')[1]!r} goes into de"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_wrong_byte_far_down_is_named_before_any_other_fault(encoding):
    rows = "".join(f"{n},Grüße – {n}\r\n" for n in range(3000))
    data = f"id,title\r\n0,a,b\r\n{rows}".encode(encoding) + b"7,Gr\xfc\xdfe\r\n8,x\r\n"
    with pytest.raises(InputError, match=r"x\.csv:3003: byte 0xFC is not UTF-8"):
        read_units(data, reading("x.csv"))


def test_utf_16_that_only_the_option_names():
    data = f"{'表' * 200}\nid,title\n1,茶\n".encode("utf-16-le")
    assert [unit.target for unit in read_units(data, reading("x.csv", encoding="utf-16"))] == ["茶"]
