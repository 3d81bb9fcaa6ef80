import gettext
from pathlib import Path

import pytest

from gateway import ConfigError
from tests.support.programs import eventually, iso_codes
from tests.support.shop import Shop, things, titles

PO = 'msgctxt "things/1/title"\nmsgid "Chair"\nmsgstr "Stuhl"\n\n#, fuzzy\nmsgctxt "things/2/title"\nmsgid "Table"\nmsgstr "?"\n'


def files(path, **options):
    return things(translations={"type": "files", "path": path, **options})


@pytest.mark.parametrize(
    ("name", "text", "path"),
    [
        ("de.po", PO, "{code}.po"),
        ("de_DE.po", PO, "{locale}.po"),
        ("german.json", '{"1": {"title": "Stuhl"}}', {"de": "german.json"}),
        ("all.tsv", "id\tlocale\ttitle\n1\tde\tStuhl\n2\tfr\tTable fr\n2\tit\tTavolo\n", "all.tsv"),
        ("de.xlf", '<xliff><trans-unit id="things/1/title"><target>Stuhl</target></trans-unit></xliff>', "{code}.xlf"),
    ],
)
def test_by_id(front, name, text, path):
    Path(name).write_text(text)
    assert titles(front(Shop(), resources=files(path)).get("/de/api/things")) == ["Stuhl", "Table"]


@pytest.mark.parametrize(
    ("name", "text"), [("de.json", '{"Table": "Tisch"}'), ("de.csv", "source,target\nTable,Tisch\n")]
)
def test_by_text(proxy, name, text):
    Path(name).write_text(text)
    assert titles(proxy(Shop(), resources=files({"de": name}, match="text")).get("/de/api/things")) == [
        "Chair",
        "Tisch",
    ]


def test_a_files_original_shows_that_it_is_stale(proxy):
    Path("de.po").write_text(PO.replace("Chair", "Seat"))
    resources = files("{code}.po")
    resources["things"]["stale"] = "fallback"
    assert titles(proxy(Shop(), resources=resources).get("/de/api/things")) == ["Chair", "Table"]


def test_a_change_is_loaded_and_a_broken_file_is_not(proxy, warnings):
    client = proxy(Shop(), resources=files("{code}.po"))
    assert titles(client.get("/de/api/things")) == ["Chair", "Table"]
    Path("de.po").write_text(PO)
    eventually(lambda: titles(client.get("/de/api/things")) == ["Stuhl", "Table"])
    Path("de.po").write_text(PO.replace('"Stuhl"', '"Ses'))
    eventually(lambda: "keeping the last good translations" in warnings()[-1])
    assert "de.po:3: " in warnings()[-1]
    assert titles(client.get("/de/api/things?uncached")) == ["Stuhl", "Table"]
    Path("de.po").write_text(PO.replace("Stuhl", "Sessel"))
    eventually(lambda: titles(client.get("/de/api/things")) == ["Sessel", "Table"])


def test_a_broken_file_at_the_start_is_a_mistake(proxy):
    Path("de.csv").write_bytes("id,title\n1,Größe\n".encode("cp1252"))
    with pytest.raises(ConfigError, match=r"de\.csv:2: .*set encoding"):
        proxy(Shop(), resources=files("{code}.csv"))
    assert titles(proxy(Shop(), resources=files("{code}.csv", encoding="cp1252")).get("/de/api/things"))[0] == "Größe"


def test_debians_iso_codes_serve_unconverted(proxy):
    table, catalog = iso_codes("3166-1")
    countries = [{"id": row["alpha_2"], "title": row["name"]} for row in table]
    languages = ["en", *({"locale": name, "fallbackType": "fallback"} for name in ("de_DE", "pt_BR", "ja"))]
    client = proxy(Shop(countries), languages=languages, resources=files(catalog, match="text"))
    assert client.get("/de-DE/api/things/AT").json()["title"] == "Österreich"
    for code, folder in (("de-DE", "de"), ("pt-BR", "pt_BR"), ("ja", "ja")):
        with open(catalog.format(code=folder), "rb") as file:
            expected = gettext.GNUTranslations(file).gettext
        assert titles(client.get(f"/{code}/api/things")) == [expected(country["title"]) for country in countries]
