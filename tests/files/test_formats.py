import json
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.files.formats import FORMATS, format_of, read_units, written
from gateway.files.units import Key, Reading, Unit
from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.wire.errors import InputError
from tests.support.programs import program, shared

EN, DE = Language(0, "en", "en"), Language(1, "de", "de")
FIELDS = {"things": Fields(map(FieldPath, ["title", "seo.text", "blocks[id].text"]))}
WRITABLE = [name for name, kind in FORMATS.items() if kind.write]
COUNTS = """
po/test_fuzzy_header.po 0  po/test_indented.po 2  po/test_iso-8859-15.po 5  po/test_msgctxt.po 3
po/test_previous_msgid.po 3  po/test_ufeff.po 1  xliff-1.2/encoding.xlf 2  xliff-1.2/resname.xlf 4
xliff-1.2/resources-multi-files.xlf 4  xliff-1.2/resources.xlf 5  xliff-1.2/withnote.xlf 3
xliff-2.0/almostEmpty.xlf 0  xliff-2.0/everything-core.xlf 4  xliff-2.0/sample1.xlf 1  xliff-2.0/sourceOnly.xlf 1
xliff-2.0/toJoin.xlf 1  xliff-2.0/toSegmentAndOrder.xlf 1  xliff-2.0/withCDataSections.xlf 1
xliff-2.0/withGlossary.xlf 1  xliff-2.0/withMatches.xlf 1  xliff-2.0/withNotes.xlf 1
xliff-2.0/withReorderedCodes.xlf 5  xliff-2.0/withXmlSpace.xlf 1
""".split()


def read(name, data, **options):
    return read_units(data.encode() if isinstance(data, str) else data, Reading(name, FIELDS, **options))


def others(name):
    return read(name, shared(f"data/formats/{name}").read_bytes())


def test_every_sample_file_is_read_with_its_units_counted():
    folder = shared("data/formats")
    found = {str(path.relative_to(folder)) for path in folder.glob("*/*")}
    assert {name: str(len(others(name))) for name in found} == dict(zip(COUNTS[::2], COUNTS[1::2], strict=True))


def test_the_samples_texts():
    assert "échoué" in others("po/test_iso-8859-15.po")[2].target
    assert [unit.target for unit in others("po/test_msgctxt.po")][1] == "singulier"
    assert others("xliff-1.2/encoding.xlf")[0].target == "bär"
    reordered, *_, coded = others("xliff-2.0/everything-core.xlf")
    assert (reordered.target, reordered.locale) == ("Contenu du segment. Exemple de segment.", "fr")
    assert coded.source.startswith("[b [#$tu3]   ]special text[/b")
    assert others("xliff-2.0/withMatches.xlf")[0].target == "Texte2"


TEXTS = st.text("ab é\"'\\<>&=+-@,;\t\n\x0b\u2028{}😀", min_size=1, max_size=8).filter(
    lambda text: text.strip() and text == text.strip("\n")
)


@pytest.mark.parametrize("name", WRITABLE)
@given(
    st.dictionaries(
        st.text("a0/%, =é", min_size=1, max_size=4).filter(lambda t: t == t.strip()),
        st.tuples(TEXTS, TEXTS),
        min_size=1,
        max_size=3,
    )
)
def test_any_text_survives_the_round_trip(name, texts):
    units = [Unit(Key("things", record_id, "blocks[a/b].text"), *pair) for record_id, pair in texts.items()]
    back = read_units(written(units, EN, DE, FORMATS[name]), Reading("x", FIELDS), name)
    assert [(u.key, u.source, u.target, u.locale, u.draft) for u in back] == [
        (u.key, u.source, u.target, "de", False) for u in units
    ]


@pytest.mark.parametrize("name", ["po", "xliff12", "csv", "json"])
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_with_its_name(name, data):
    good = written([Unit(Key("things", "1", "title"), "Chair", "Stuhl", context="x")], EN, DE, FORMATS[name])
    start = data.draw(st.integers(0, len(good)))
    damaged = good[:start] + data.draw(st.binary(max_size=3)) + good[start + data.draw(st.integers(0, 30)) :]
    try:
        assert isinstance(read_units(damaged, Reading("file", FIELDS), name), list)
    except InputError as error:
        assert str(error).startswith("file:")


def test_msgfmt_accepts_our_po_and_we_read_its_mo():
    pairs = [('say "100%"\\', "sag"), ("ends\n", "endet nicht"), ("same", None), ("same", "gleich")]
    units = [Unit(Key("things", str(n), "title"), *pair, context="a\nb") for n, pair in enumerate(pairs)]
    units.append(Unit(Key("things", "9", "title"), "new", "alt", stale=True, previous="old\nline"))
    Path("de.po").write_bytes(written(units, EN, DE, FORMATS["po"]))
    subprocess.run([program("msgfmt"), "--check", "-o", "de.mo", "de.po"], check=True)
    compiled = read("de.mo", Path("de.mo").read_bytes())
    assert {unit.key.id: unit.target for unit in compiled} == {"0": "sag", "1": "endet nicht\n", "3": "gleich"}


CLEAN = 'id,locale,title\n007,de-DE,"Größe, ""groß"""\nNA,no,"zwei\nZeilen"\n'
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(", ", "|").replace(",", ";").replace("|", ", "),
    "tabs": CLEAN.replace(", ", "|").replace(",", "\t").replace("|", ", "),
    "sep line": "sep=,\n" + CLEAN,
    "empty rows": "\n,,\n" + CLEAN.replace("\nNA", "\n,,\n\nNA") + " , ,\n",
    "title above": "Translations, March;;\n\n" + CLEAN,
    "capitals": CLEAN.replace("id,locale,title", "ID, Locale , Title").replace("007,", "007 , "),
    "empty columns": CLEAN.replace("title\n", "title,,\n").replace('"\n', '",,\n'),
}


@pytest.mark.parametrize("name", SAVED)
def test_tables_as_people_save_them(name):
    expected = [
        (("things", "007", "title"), "de-DE", 'Größe, "groß"'),
        (("things", "NA", "title"), "no", "zwei\nZeilen"),
    ]
    assert [(unit.key, unit.locale, unit.target) for unit in read("x.csv", SAVED[name])] == expected


@pytest.mark.parametrize("name", ["po", "xliff12", "xliff20", "json"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_other_formats_as_windows_saves_them(name, encoding):
    clean = written([Unit(Key("things", "1", "title"), "two\nlines", "Größe\nzwei")], EN, DE, FORMATS[name])
    saved = clean.decode().replace("\n", "\r\n").encode(encoding)
    assert read_units(saved, Reading("x", FIELDS), name) == read_units(clean, Reading("x", FIELDS), name)


def test_windows_1252_is_never_garbled():
    with pytest.raises(InputError, match=r"x\.csv:2: byte 0xF6 is not UTF-8; .*--encoding"):
        read("x.csv", CLEAN.encode("cp1252"))
    assert read("x.csv", CLEAN.encode("cp1252"), encoding="windows-1252") == read("x.csv", CLEAN)


def test_a_formula_is_inert_in_a_spreadsheet():
    table = written([Unit(Key("things", "-1", "title"), "=1+1", "@SUM(A1)")], EN, DE, FORMATS["csv"]).decode()
    assert table.splitlines()[1] == "things,'-1,de,'=1+1,'@SUM(A1),"


@pytest.mark.parametrize(
    "document",
    [
        {"things/1/title": "T", "things/1/seo.text": "S"},
        {"1": {"Title": "T", "seo": {"text": "S"}}},
        {"things": {"1": {"title": "T", "seo.text": "S"}}},
        [{"id": 1, "title": "T", "seo": {"text": "S"}}],
    ],
)
def test_json_written_by_hand(document):
    assert {str(unit.key): unit.target for unit in read("x.json", json.dumps(document))} == {
        "things/1/title": "T",
        "things/1/seo.text": "S",
    }


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.po", 'msgid "a"\nmsgstr "unterminated\n', "x.po:2: .*quotes"),
        ("x.po", 'msgid "a"\nmsgstr "b"\n\nmsgstr "c"\n', "x.po:4: msgstr cannot follow msgstr"),
        ("x.po", 'msgid "a"\nmsgstr "say "b""\n', "x.po:2: "),
        ("x.po", 'msgid "a"\n', "x.po:1: the file ends"),
        ("x.mo", "not compiled", "x.mo: this is not a readable MO"),
        ("x.xlf", '<!DOCTYPE x [\n<!ENTITY a "b">]><xliff>&a;</xliff>', "x.xlf:2: XML that declares"),
        ("x.xlf", "<xliff>\n<file>\n</xliff>", "x.xlf:3: this is not XML"),
        ("x.xlf", "<html/>", "x.xlf:1: this is not XLIFF"),
        ("x.xlf", "<xliff>" + "<g>" * 200, "nested deeper"),
        ("x.csv", "id,title\n1,a\n2,b,c\n", "x.csv:3: .*quotes"),
        ("x.csv", 'id,title\n1,"a\n2,b\n', "x.csv:2: .*quotes"),
        ("x.csv", "id,title\n,a\n", "x.csv:2: .*no id"),
        ("x.csv", "id,titel\n1,a\n", "x.csv:1: .*the fields are: "),
        ("x.csv", "id,title,Title\n", "two columns"),
        ("x.csv", "number,title\n", "no header row"),
        ("x.csv", "PK\x03\x04", "no readable workbook"),
        ("x.json", '{\n"a": 1,\n}', "x.json:3: this is not JSON"),
        ("x.json", '{"a": 1,\n"a": 2}', "x.json:2: the key 'a' appears twice"),
        ("x.json", " ", "empty"),
        ("x.json", '```json\n{"a": "b"}\n```', "x.json:1: .*code fence"),
        ("x.json", 'Here it is:\n\n```\n{"a": "b"}\n```', "x.json:1: .*code fence"),
        ("x.json", '{"a": "b"}\n```', "x.json:2: .*code fence"),
        ("x.json", '{\n"a": "http://b", // c\n"d": "e"}', "x.json:2: .*comment"),
        ("x.json", '/* c */ {"a": "b"}', "x.json:1: .*comment"),
        ("x.json", '{"a": "b"}\n# c', "x.json:2: .*comment"),
        ("x.json", '{"a":\xa0"b"}', "x.json:1: .*U\\+00A0.*plain space"),
        ("x.json", '{"a": ["b",\n]}', "x.json:[12]: .*remove the comma"),
        ("x.json", "{“a”: “b”}", "x.json:1: .*straight double quotes"),
        ("x.json", '{"a": "// ```" "b": 1}', "x.json:1: this is not JSON: Expecting ',' delimiter$"),
    ],
)
def test_a_bad_file_names_the_cause_and_the_line(name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


def test_format_names():
    assert format_of("a.XLIFF") is format_of("a", "xliff-1.2") is FORMATS["xliff12"]
    assert format_of("a.xlf", "XLIFF 2.0") is FORMATS["xliff20"]
    with pytest.raises(InputError, match="the formats are"):
        format_of("a.docx")
