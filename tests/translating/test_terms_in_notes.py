"""An export lists each text's terms in its note, and an import takes that note for nothing else."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from gateway.files.formats import FORMATS
from tests.support.shop import Shop, stored_things

WRITTEN = [name for name in FORMATS if name not in ("mo", "tmx")]


@pytest.fixture
def client(stage, cli):
    Path("terms.csv").write_text("en,de,fr,note\npost,Beitrag,article,in the blog\nlamp,Leuchte,lampe\nsea,Meer,mer\n")
    records = [{"id": 1, "title": "Lamps in a post", "note": "Plain"}]
    settings = stored_things(fields=["title", "note"])
    client = stage.front(Shop(records), languages=["en", "de", "fr"], glossary="terms.csv", **settings)
    client.save()
    Path("de.csv").write_text("id,title,note\n1,Leuchten im Beitrag,Schlicht\n")
    cli("import", "de.csv")
    return client


def text_of(path):
    if path.suffix == ".xlsx":
        return " ".join(str(cell) for row in load_workbook(path).active.values for cell in row)
    return path.read_text()


@pytest.mark.parametrize("name", WRITTEN)
def test_in_every_format(client, cli, name):
    path = Path(f"out.{FORMATS[name].extension}")
    cli("export", "--locale", "de", "--format", name, "--output", path)
    assert text_of(path).count("Terms: lamp = Leuchte; post = Beitrag (in the blog)") == 1
    assert "Meer" not in text_of(path)
    result = cli("import", path)
    assert (result.stderr.count("out."), "2 unchanged" in result.stdout) == (0, True)
    assert client.get("/de/api/things/1").json() == {"id": 1, "title": "Leuchten im Beitrag", "note": "Schlicht"}


def test_a_table_of_several_languages_has_each_ones_terms(client, cli):
    cli("export", "--locale", "all", "--output", "out.csv")
    assert "Terms in de: lamp = Leuchte; post = Beitrag (in the blog). Terms in fr: lamp = lampe;" in text_of(
        Path("out.csv")
    )
    assert "2 unchanged" in cli("import", "out.csv").stdout
    assert client.get("/de/api/things/1").json()["note"] == "Schlicht"
