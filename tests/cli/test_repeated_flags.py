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


@pytest.mark.parametrize(
    ("command", "overridden"),
    [
        ("export --format csv -o - --locale de", "--locale fr"),
        ("export --format csv -o - --locale de --only stale", "--only translated"),
        ("export --format csv -o - --locale de --resource things", "--resource notes"),
        ("translate --dry-run --engine apertium --url http://127.0.0.1:1 --only stale", "--only missing"),
    ],
)
def test_a_later_value_overrides_an_earlier_one_with_a_warning(cli, command, overridden):
    name, *flags = command.split()
    repeated = cli(name, *overridden.split(), *flags)
    assert repeated.stdout == cli(name, *flags).stdout
    assert f"{flags[-2]} is given more than once; only the last value, {flags[-1]}, counts" in repeated.stderr


def test_the_same_value_twice_is_not_remarked_on(cli):
    result = cli("export", "--locale", "de", "--resource", "things", "--resource", "things", "-o", "de.json")
    assert "more than once" not in result.stderr
    assert json.loads(cli("status", "--locale", "de", "--locale", "de", "--json").stdout)["things"].keys() == {"de"}
