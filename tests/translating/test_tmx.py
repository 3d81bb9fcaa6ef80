"""Translation memories: what the gateway writes, and what translators' tools do."""

import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.files.formats import FORMATS, each_unit, read_units, written
from gateway.files.units import Key, Reading, Unit
from gateway.model.language import Language
from gateway.wire import textfile
from tests.support.programs import eventually, missing, program
from tests.support.shop import EDITOR, Shop, stored_things

EN, DE = Language(0, "en", "en"), Language(1, "de", "de")
LANGUAGES = ["en", *({"locale": code, "fallbackType": "fallback"} for code in ("de", "fr"))]
LINKS = 'See <a href="/a">this</a> and <a href="/b"><b>that</b></a>.<br>Now'
SWAPPED = 'Siehe <a href="/b"><b>jenes</b></a> und <a href="/a">dies</a>.<br>Jetzt'


@pytest.fixture
def site(proxy, cli):
    def start(*records):
        shop = Shop([{"id": number, **record} for number, record in enumerate(records, 1)])
        client = proxy(shop, languages=LANGUAGES, **stored_things(fields=["title", {"body": "html"}]))
        client.save()
        client.records = shop.records
        client.texts = lambda code="de": [
            record.get("title") or record["body"] for record in client.get(f"/{code}/api/things").json()
        ]
        return client

    return start


def memory(*units, start='<?xml version="1.0" encoding="UTF-8"?>\n'):
    body = "\n".join(units)
    return (
        f'{start}<tmx version="1.4"><header srclang="*all*"><prop type="x">y</prop></header><body>\n{body}</body></tmx>'
    )


def unit(source, target, attributes="", codes=("en-US", "de-DE")):
    variants = (f'<tuv xml:lang="{code}"><seg>{x}</seg></tuv>' for code, x in zip(codes, (source, target), strict=True))
    return f"<tu {attributes}><note>n</note>{''.join(variants)}</tu>"


def dtd():
    """OmegaT has it. `.ci/run` unpacks Debian's package into the environment."""
    jar = Path(sys.prefix, "omegat/usr/share/omegat/OmegaT.jar")
    if not jar.exists():
        missing("OmegaT is not unpacked; see .ci/run")
    with zipfile.ZipFile(jar) as archive:
        return archive.extract("schemas/tmx14.dtd")


def test_an_export_is_valid_and_brings_back_codes_languages_and_authors(site, cli):
    client = site({"body": f"<p>{LINKS}</p>"}, {"title": "A < B & <b1> \x01"}, {"title": "Old"}, {"title": "Open"})
    for number, code, values, mode in [
        (1, "de", {"body": f"<p>{SWAPPED}</p>"}, "published"),
        (2, "de", {"title": "C < D & <b1> \x01"}, "published"),
        (2, "fr", {"title": "E"}, "published"),
        (3, "de", {"title": "Alt"}, "published"),
        (4, "de", {"title": "Offen"}, "draft"),
    ]:
        path = f"/_gateway/translations/things/{number}/{code}?mode={mode}"
        client.put(path, json=values, headers=EDITOR).raise_for_status()
    client.records[2]["title"] = "New"
    expected = client.texts(), client.texts("fr")
    assert "Exported 2 texts" in cli("export", "--locale", "all", "--format", "tmx", "-o", "all.tmx").stderr
    text = Path("all.tmx").read_text()
    assert '<bpt i="1" x="1" type="link">&lt;a href="/a"&gt;</bpt>dies<ept i="1">&lt;/a&gt;</ept>' in text
    assert ("Alt" in text, "Offen" in text) == (False, False)

    Path("sites.yaml").write_text(Path("sites.yaml").read_text() + "store: sqlite:///other.db\n")
    client.records[0]["id"], client.records[1]["id"] = 2, 1
    assert cli("import", "all.tmx").stdout.startswith("3 new, 0 changed, 0 unchanged, 0 unmatched")
    cli("export", "--locale", "all", "-o", "again.tmx")
    segments = [sorted(x for x in t.splitlines() if "<tuv" in x) for t in (text, Path("again.tmx").read_text())]
    assert (segments[1], expected[0][0]) == (segments[0], f"<p>{SWAPPED}</p>")
    result = subprocess.run(
        [program("xmllint"), "--nonet", "--noout", "--dtdvalid", dtd(), "all.tmx"], capture_output=True
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("record", "source", "target", "served"),
    [
        pytest.param(
            {"body": '<p><a href="/a">One</a> or <a href="/b">two</a></p>'},
            '<bpt i="1" type="9" x="1"/>One<ept i="1"/> or <bpt i="2" type="9" x="2"/>two<ept i="2"/>',
            '<bpt i="1" type="9" x="2"/>Zwei<ept i="1"/> oder <bpt i="2" type="9" x="1"/>eins<ept i="2"/>',
            '<p><a href="/b">Zwei</a> oder <a href="/a">eins</a></p>',
            id="empty codes that x links",
        ),
        pytest.param(
            {"body": "<p><b>One</b> or <i>two</i></p>"},
            '<bpt i="1" type="bold">{}</bpt>One<ept i="1">{}</ept> or <bpt i="2" type="italic">{}</bpt>two<ept i="2">{}</ept>',
            '<bpt i="1" type="italic">{}</bpt>Zwei<ept i="1">{}</ept> oder <bpt i="2" type="bold">{}</bpt>eins<ept i="2">{}</ept>',
            "<p><i>Zwei</i> oder <b>eins</b></p>",
            id="no x, and i numbered anew",
        ),
        pytest.param(
            {"body": "<p>A <b>big</b> oak<br>tree</p>"},
            'A <it pos="begin" x="1">&lt;b></it>big<it pos="end" x="2">&lt;/b></it> <hi type="term">oak</hi><ut>&lt;br></ut>tree',
            'Ein <it pos="begin" x="1">&lt;b></it>großer<it pos="end" x="2">&lt;/b></it> <hi>Eichen</hi><ut>&lt;br></ut>baum',
            "<p>Ein <b>großer</b> Eichen<br>baum</p>",
            id="it, hi and ut",
        ),
        pytest.param(
            {"title": 'See <img alt="a boat"> here'},
            'See <ph x="1">&lt;img alt="<sub>a boat</sub>"></ph> here',
            'Hier <ph x="1">&lt;img alt="<sub>ein Boot</sub>"></ph> sehen',
            'Hier <img alt="ein Boot"> sehen',
            id="sub",
        ),
        pytest.param({"title": "Hi {name}"}, 'Hi <ph x="1"/>', '<ph x="1"/>, hallo', "{name}, hallo", id="placeholder"),
        pytest.param(
            {"body": "<p>Big oak</p>"},
            '<bpt i="1">\\b</bpt>Big<ept i="1">\\b0</ept> oak',
            '<bpt i="1">\\b</bpt>Große<ept i="1">\\b0</ept> Eiche',
            "<p>Große Eiche</p>",
            id="another document's formatting",
        ),
        pytest.param({"title": "An oak"}, "\n  An\n  oak\n ", "\n  Eine\n  Eiche\n ", "Eine Eiche", id="indented"),
        pytest.param({"title": "Café"}, "Cafe\u0301", "<![CDATA[Tee & Co]]>", "Tee & Co", id="decomposed"),
        pytest.param(
            {"body": "<p>A <b>big</b> oak</p>"},
            'A <bpt i="1" x="1"/>big<ept i="1"/> oak',
            'Eine <bpt i="1" x="7"/>große<ept i="1"/> Eiche',
            "<p>A <b>big</b> oak</p>",
            id="a code that the source lacks",
        ),
    ],
)
def test_inline_codes(site, cli, record, source, target, served):
    client = site(record, {"title": "Yes"})
    Path("x.tmx").write_text(memory(unit(source, target), unit("Yes", "Ja")))
    result = cli("import", "x.tmx")
    assert (client.texts()[0], "1 unmatched" in result.stdout) == (served, served in record.values())


def test_a_memory_as_tools_save_it(site, cli):
    client = site({"title": "Size"}, {"title": "January"}, {"title": "Post"}, {"title": "Lamp"})
    several = "".join(
        f'<tuv lang="{code}"><seg>{text}</seg></tuv>'
        for code, text in [
            ("DE-AT", "Jänner"),
            ("DE-DE", "Januar"),
            ("FR_fr", "janvier"),
            ("ja", "一月"),
            ("EN-GB", "January"),
        ]
    )
    units = [
        unit("Größe", "Size", 'tuid="1" creationid="a" changeid="PC\\eva"', ("de", "en")),
        f"<tu>{several}</tu>",
        unit("Post", "Pfosten"),
        unit("Post", "Beitrag"),
        unit("Lamp", "Lampe", 'creationid="MT!"'),
        unit("Elsewhere", "Anderswo"),
    ]
    start = '<?xml version="1.0" encoding="UTF-16"?>\r\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\r\n'
    Path("memory.tmx").write_text(memory(*units, start=start), "utf-16")
    result = cli("import", "memory.tmx")
    assert (client.texts(), client.texts("fr")[1]) == (["Größe", "Januar", "Post", "Lampe"], "janvier")
    for said in ("lacks are left out: ja (1)", "memory.tmx:9: Elsewhere: no record has", "2 translations of it"):
        assert said in result.stderr
    again = cli("export", "--locale", "de", "--format", "tmx", "-o", "-").stdout
    assert 'creationid="PC\\eva"><seg>Größe' in again
    assert '<prop type="x-engine">machine</prop><seg>Lampe' in again


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (memory(unit("Yes", "&a;"), start='<!DOCTYPE tmx [<!ENTITY a "Ja">]>'), "x.tmx:1: XML that declares or loads"),
        (memory(unit("Yes", "&a;"), start='<!DOCTYPE tmx [<!ENTITY a SYSTEM "sites.yaml">]>'), "entities is refused"),
        (memory(unit("Yes", "Ja&nbsp;"), start='<!DOCTYPE tmx SYSTEM "tmx14.dtd">'), "x.tmx:2: this is not XML"),
        (memory(unit("Yes", "Ja"))[:-9], "this is not XML"),
        ("<xliff/>", "this is not TMX"),
        (memory(unit("Yes", "<hi>" * 200)), "nested deeper"),
        (
            memory(unit("Yes", "Sí", codes=("en", "es"))),
            "no unit has both en and one of de, fr; it has texts in es (1)",
        ),
        (memory(unit("Yes", "Ja", codes=("en", ""))), "x.tmx:3: each <tuv> of this unit needs an xml:lang"),
    ],
    ids=lambda value: "file" if "<tmx" in value else value,
)
def test_a_bad_memory_is_refused_whole(site, cli, text, said):
    client = site({"title": "Yes"})
    Path("x.tmx").write_text(text)
    assert (said in cli("import", "x.tmx", status=1).stderr, client.texts()) == (True, ["Yes"])


def test_reading_holds_few_units_at_a_time():
    data = memory(*(unit(f"Text {n} " * 60, "Wort " * 60) for n in range(6000))).encode("utf-16")
    tracemalloc.start()
    try:
        count = sum(1 for _ in each_unit(data, Reading("x.tmx", languages=[EN, DE])))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (count, peak < len(data) / 3) == (6000, True)


TEXTS = st.text(st.characters(exclude_categories=["Cs"]) | st.sampled_from('<>&\r\n \x01"'), min_size=1).filter(
    str.strip
)


@given(TEXTS, TEXTS)
def test_any_text_comes_back(source, target):
    data = written([Unit(Key("things", "1", "title"), source, target)], EN, DE, FORMATS["tmx"])
    [back] = read_units(data, Reading("x.tmx", languages=[EN, DE]))
    assert (back.source, back.target) == (source, target)


@pytest.mark.parametrize("attribute", ["changedate", "creationdate"])
@pytest.mark.parametrize("step", [1, -1])
def test_of_two_translations_the_later_one_is_the_draft(site, cli, attribute, step):
    site({"title": "Post"})
    dated = [("Beitrag", "20240101T000000Z"), ("Pfosten", "20100101T000000Z")][::step]
    Path("x.tmx").write_text(memory(*(unit("Post", text, f'{attribute}="{date}"') for text, date in dated)))
    assert "nothing -> 'Beitrag'" in cli("import", "x.tmx", "--dry-run").stdout


def test_another_regions_units_only_fill_gaps(site, cli):
    client = site({"title": "January"}, {"title": "Chair"})
    austrian = [unit(*pair, codes=("en", "de-AT")) for pair in [("January", "Jänner")] * 2 + [("Chair", "Sessel")]]
    Path("x.tmx").write_text(memory(unit("January", "Januar"), *austrian))
    cli("import", "x.tmx")
    assert client.texts() == ["Januar", "Sessel"]


def test_spaces_around_a_unit_stay_only_where_the_original_has_them(site, cli):
    client = site({"title": "Yes."}, {"title": "Price: "}, {"body": "<p>A <b>big</b> oak.</p>"})
    coded = '{} <bpt i="1" x="1"/>{}<ept i="1"/> {}. '.format
    units = [
        unit(" Yes. ", " Ja. "),
        unit("Price: ", "Preis: "),
        unit(coded("A", "big", "oak"), coded("Eine", "große", "Eiche")),
    ]
    Path("x.tmx").write_text(memory(*units))
    cli("import", "x.tmx")
    assert client.texts() == ["Ja.", "Preis: ", "<p>Eine <b>große</b> Eiche.</p>"]


@pytest.mark.parametrize("size", [50, 51, 52, 53, 57, 59, 10_000])
def test_the_control_characters_of_word_do_not_refuse_a_memory(monkeypatch, size):
    monkeypatch.setattr(textfile, "_PIECE", size)
    written_as = "E&#x1E;Mail&#xB;Post&#31;fach\x1e<![CDATA[&#x1E;]]>&amp;#x1E;&#x001e;"
    data = memory(*[unit("Mail", written_as)] * 60).encode()
    targets = [one.target for one in read_units(data, Reading("x.tmx", languages=[EN, DE]))]
    assert targets == ["E\u2011Mail\nPost\u00adfach\u2011&#x1E;&#x1E;\u2011"] * 60


def test_a_memory_replaces_a_persons_translation_only_when_told_to(site, cli):
    client = site({"title": "Post"}, {"title": "Post"})
    client.put("/_gateway/translations/things/1/de", json={"title": "Beitrag"}, headers=EDITOR)
    Path("x.tmx").write_text(memory(unit("Post", "Pfosten")))
    said = cli("import", "x.tmx").output
    assert "things/1/title has a person's translation; --overwrite replaces that" in said
    assert client.texts() == ["Beitrag", "Pfosten"]
    cli("import", "x.tmx", "--overwrite")
    eventually(lambda: client.texts() == ["Pfosten", "Pfosten"])
