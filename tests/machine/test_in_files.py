"""A machine's texts go out marked for review, and become a person's only when someone edits or confirms them."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest

FORMATS = ["po", "xliff12", "xliff20", "json", "csv", "xlsx"]
MARKS = {
    "po": {"#, fuzzy\n": ""},
    "xliff12": {'state="needs-review-translation"': 'state="final"'},
    "xliff20": {'state="initial"': 'state="reviewed"', ' subState="gateway:machine"': ""},
    "json": {',"machine":true': "", ',"draft":true': ""},
}
RICH = {"title": "Chair", "body": '<p>See <a href="/n">this</a>.</p>'}


@pytest.fixture
def file(kind, cli):
    return Exported(kind, cli)


class Exported:
    def __init__(self, kind, cli):
        self.kind, self.cli, self.path = kind, cli, Path(f"de.{kind}")

    def export(self, *flags):
        return self.cli("export", "--locale", "de", "--format", self.kind, "-o", self.path, *flags).stderr

    def send(self, *flags):
        return self.cli("import", self.path, *flags)

    def replace(self, old, new):
        if self.kind == "xlsx":
            return self._cells(lambda name, cell: cell.replace(old, new))
        text = self.path.read_text()
        assert old in text
        return self.path.write_text(text.replace(old, new))

    def confirm(self):
        if self.kind not in MARKS:
            return self._cells(lambda name, cell: "" if name in ("by machine", "fuzzy") else cell)
        text = self.path.read_text()
        return self.path.write_text(re.sub("|".join(MARKS[self.kind]), lambda match: MARKS[self.kind][match[0]], text))

    def _cells(self, change):
        if self.kind == "xlsx":
            header, *rows = (book := openpyxl.load_workbook(self.path)).active.iter_rows()
            for name, cell in (pair for row in rows for pair in zip(header, row, strict=True)):
                cell.value = change(name.value, cell.value or "")
            return book.save(self.path)
        dialect = "excel-tab" if self.kind == "tsv" else "excel"
        header, *rows = csv.reader(self.path.read_text().splitlines(), dialect)
        with self.path.open("w", newline="") as out:
            return csv.writer(out, dialect).writerows([header, *(map(change, header, row) for row in rows)])


def by_machine(client):
    counts = client.counts()
    return counts.get("machine", 0), counts.get("machineDrafts", 0)


@pytest.mark.parametrize(("kind", "record"), [*((kind, RICH) for kind in FORMATS), ("tsv", "Chair")])
@pytest.mark.parametrize("flags", [["--publish"], []], ids=["published", "draft"])
def test_untouched_it_stays_and_without_its_mark_it_is_confirmed(site, file, flags, record):
    client, count = site(record), 2 if record is RICH else 1
    client.translate(*flags)
    before = client.german(), client.drafts(), by_machine(client)
    assert before[2] == ((count, 0) if flags else (0, count))
    file.export()
    assert file.send("--overwrite").stdout.splitlines() == [
        f"0 new, 0 changed, {count} unchanged, 0 unmatched, 0 skipped, 0 warnings",
        "Language: de. Resource: things.",
        f"{count} made by machine and untouched: remove a text's marks to confirm it.",
    ]
    assert (client.german(), client.drafts(), by_machine(client)) == before
    file.confirm()
    assert len(file.send("--dry-run").stdout.split(" in de: ")) == count + 1
    file.send()
    assert (client.counts()["translated"], by_machine(client)) == (count, (0, 0))
    assert client.german()["title"] == (before[0] if flags else before[1])["title"]


@pytest.mark.parametrize("kind", FORMATS)
def test_edited_it_is_a_persons(site, file):
    client = site("Chair", "Table")
    client.translate("--publish")
    made = client.german()["title"]
    file.export()
    file.replace(made, "Stuhl")
    file.send()
    # PO and XLIFF have one mark for all that needs review, and it makes a draft.
    if file.kind in ("po", "xliff12", "xliff20"):
        assert (client.drafts(), client.german()["title"]) == ({"title": "Stuhl"}, made)
        file.export()
        assert made not in file.path.read_text().replace(f'"value":"{made}"', "for a move")
        file.confirm()
        file.replace(client.german(2)["title"], "")
        file.send()
    assert (client.german()["title"], by_machine(client)) == ("Stuhl", (1, 0))


@pytest.mark.parametrize("kind", ["po", "csv"])
def test_an_edited_draft_is_a_persons_draft(site, file):
    client = site("Chair")
    client.translate()
    file.export()
    file.replace(client.drafts()["title"], "Stuhl")
    file.send()
    assert (client.drafts(), client.german()["title"], by_machine(client)) == ({"title": "Stuhl"}, "Chair", (0, 0))


@pytest.mark.parametrize("mode", ["published", "draft"])
@pytest.mark.parametrize("flags", [["--publish"], []], ids=["published", "draft"])
@pytest.mark.parametrize("kind", ["po", "csv"])
def test_untouched_it_replaces_nothing_that_a_person_has_done_since(site, file, flags, mode):
    client = site("Chair", "Table")
    client.translate(*flags)
    file.export()
    client.store(1, {"title": "Stuhl"}, mode=mode)
    client.store(2, {"title": None}, mode="published" if flags else "draft")
    before = [(client.german(n), client.drafts(n)) for n in (1, 2)]
    assert file.send().stdout.startswith("0 new, 0 changed")
    assert [(client.german(n), client.drafts(n)) for n in (1, 2)] == before


@pytest.mark.parametrize("kind", ["po", "csv"])
def test_brought_back_it_is_still_a_machines(site, file):
    client = site("Chair")
    client.translate()
    file.export()
    client.store(1, {"title": None}, mode="draft")
    assert (file.send("--overwrite").stdout[:5], by_machine(client)) == ("1 new", (0, 1))


@pytest.mark.parametrize("flags", [["--publish"], []], ids=["published", "draft"])
@pytest.mark.parametrize("kind", ["xliff20", "csv"])
def test_an_outdated_one_stays_outdated_though_its_codes_have_shifted(site, file, flags):
    words = "We keep all of our notes in one place, which is"
    client = site({"body": f'<p>{words} <a href="/n">here</a>.</p>'})
    client.translate(*flags)
    client.shop.records[0]["body"] = f'<p>{words} <b>right</b> <a href="/n">here</a>.</p>'
    before = client.counts()
    file.export()
    assert (file.send().stdout[:29], client.counts()) == ("0 new, 0 changed, 1 unchanged", before)


def test_a_table_marks_each_language_by_itself(site, cli):
    client = site("Chair", "Table", "Lamp", languages=["en", "de", "fr"])
    client.store(1, {"title": "Stuhl"})
    client.translate("--publish", "--locale", "de")
    client.store(3, {"title": "Lampe"})
    cli("export", "--locale", "all", "--only", "machine", "-o", "all.csv")
    [row] = csv.DictReader(Path("all.csv").read_text("utf-8-sig").splitlines())
    assert (row["key"], row["by machine"], row["fuzzy"]) == ("things/2/title", "de", "")
    assert cli("import", "all.csv").stdout.startswith("0 new, 0 changed, 1 unchanged, 0 unmatched, 1 skipped, 0 w")
