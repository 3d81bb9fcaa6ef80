"""A flag that narrows a command never drops one of its values in silence."""

import json

import pytest

from tests.support.shop import EDITOR, Shop, stored_things


@pytest.fixture(autouse=True)
def site(proxy):
    """Each of two records lacks French. The first has German, and the second's German is stale."""
    shop = Shop()
    client = proxy(shop, **stored_things())
    client.save()
    for record, title in ((1, "Stuhl"), (2, "Tisch")):
        client.put(f"/_gateway/translations/things/{record}/de", json={"title": title}, headers=EDITOR)
    shop.records[1]["title"] = "Lamp"


def test_status_fails_on_every_language_and_state_that_it_is_given(cli):
    flags = "--locale de --locale fr --fail-on stale --fail-on missing,orphaned".split()
    failure = cli("status", *flags, status=1).stderr.splitlines()[-1]
    assert ("1 stale in de" in failure, "2 missing in fr" in failure) == (True, True)


def test_export_and_translate_take_a_repeated_flag_as_a_list(cli):
    export = ("export", "--format", "csv", "-o", "-")
    repeated = cli(*export, *"--locale de --locale fr --only stale --only translated".split())
    assert repeated.stdout == cli(*export, "--locale", "de,fr", "--only", "stale,translated").stdout
    assert "Tisch" in repeated.stdout
    translate = ("translate", "--dry-run", "--engine", "apertium", "--url", "http://127.0.0.1:1")
    assert cli(*translate, "--only", "missing", "--only", "stale").output == cli(*translate).output


def test_a_flag_with_one_value_may_say_it_twice(cli):
    cli("export", "--locale", "de", "--resource", "things", "--resource", "things", "-o", "de.json")
    assert json.loads(cli("status", "--locale", "de", "--locale", "de", "--json").stdout)["things"].keys() == {"de"}


@pytest.mark.parametrize(
    "command",
    [
        "export --locale de -o - --resource notes --resource things",
        "import de.csv --resource notes --resource things",
        "import de.csv --locale de --locale fr",
        "restore things 1 --locale de --locale fr",
        "purge --resource notes --resource things",
    ],
)
def test_a_flag_with_one_value_refuses_two(cli, command):
    assert "takes one value" in cli(*command.split(), status=2).stderr
