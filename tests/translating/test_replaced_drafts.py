"""An import names each person's draft that it replaces."""

from pathlib import Path

import pytest

from tests.support.shop import GERMAN_EDITOR, Shop, stored_things

DRAFT = "/_gateway/translations/things/1/de?mode=draft"
TOLD = "things/1/title in de: it replaces a draft by bo"


@pytest.fixture
def client(proxy):
    client = proxy(Shop(), **stored_things())
    client.save()
    client.put(DRAFT, json={"title": "Sessel"}, headers=GERMAN_EDITOR).raise_for_status()
    return client


def po(text, flag=""):
    return f'{flag}\nmsgctxt "things/1/title"\nmsgid "Chair"\nmsgstr "{text}"\n'


@pytest.mark.parametrize("options", [["--dry-run"], []])
@pytest.mark.parametrize(
    ("file", "is_told"), [(po("Stuhl"), True), (po("Stuhl", "#, fuzzy"), True), (po("Sessel"), False)]
)
def test_the_command_says_whose_draft_goes(client, cli, file, is_told, options):
    Path("de.po").write_text(file)
    assert (TOLD in cli("import", "de.po", "--locale", "de", *options).stderr) == is_told


@pytest.mark.parametrize(("flag", "told"), [("#, fuzzy", []), ("", [TOLD])])
def test_to_renew_ones_own_draft_is_no_loss(client, flag, told):
    answer = client.post("/_gateway/import?name=de.po&locale=de", content=po("Stuhl", flag), headers=GERMAN_EDITOR)
    assert answer.json()["replacedDrafts"] == told
