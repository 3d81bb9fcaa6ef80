"""`export --distinct`, and its import."""

import json
from pathlib import Path

import pytest

from tests.support.shop import EDITOR, Shop, stored_things, things


@pytest.fixture
def site(proxy):
    records = [
        {"id": 1, "title": "Oak", "slug": "Oak", "body": '<h2>Oak</h2><p>See <a href="/1">more</a></p>'},
        {"id": 2, "title": "Oak", "body": '<p>See <a href="/2">more</a></p>'},
        {"id": 3, "title": "Pine"},
        {"id": 4, "title": "Oak"},
    ]
    client = proxy(Shop(records), **stored_things(fields=["title", "slug", {"body": "html"}], slug="slug"))
    client.save()
    client.records = records
    client.store = lambda n, title: client.put(
        f"/_gateway/translations/things/{n}/de", json={"title": title}, headers=EDITOR
    ).raise_for_status()
    client.german = lambda: client.get("/de/api/things", headers={"Cache-Control": "no-cache"}).json()
    return client


def titles(site):
    return [record["title"] for record in site.german()]


def exported(cli, *flags):
    cli("export", "--locale", "de", "--distinct", "-o", "de.json", *flags)
    return json.loads(Path("de.json").read_text())["units"]


def send(cli, units, *flags, **options):
    Path("de.json").write_text(json.dumps({"locale": "de", "units": units}))
    return cli("import", "de.json", *flags, **options)


def test_each_original_is_written_once_and_fills_what_is_missing_or_stale(site, cli):
    site.store(3, "Kiefer")
    site.store(4, "Eichenholz")
    site.records[2]["title"] = "Oak"
    flags = ("export", "--locale", "de", "--only", "missing,stale", "-o", "all.po")
    assert cli(*flags).stderr.splitlines()[-2:] == [
        "Exported 7 texts to all.po.",
        "Words to translate into de: 9, or 4 in distinct texts.",
    ]
    units = exported(cli, "--only", "missing,stale")
    assert [(x["key"].rpartition("/")[0], x["source"]) for x in units] == [
        ("(distinct)/text", "Oak"),
        ("(distinct)/slug", "Oak"),
        ("(distinct)/segment", "See <a1>more</a1>"),
    ]
    # The stale `Kiefer` comes back untouched, and must not spread.
    assert (send(cli, units).stdout[:16], titles(site)) == ("0 new, 0 changed", ["Oak", "Oak", "Oak", "Eichenholz"])
    for unit, target in zip(units, ("Eiche", "eiche", "<a1>Mehr</a1> sehen"), strict=True):
        unit["target"] = target
    assert send(cli, units).stdout.startswith("6 new, 1 changed, 0 unchanged, 0 unmatched")
    assert site.german() == [
        {"id": 1, "title": "Eiche", "slug": "eiche", "body": '<h2>Eiche</h2><p><a href="/1">Mehr</a> sehen</p>'},
        {"id": 2, "title": "Eiche", "body": '<p><a href="/2">Mehr</a> sehen</p>'},
        {"id": 3, "title": "Eiche"},
        {"id": 4, "title": "Eichenholz"},
    ]
    assert send(cli, units).stdout.startswith("0 new, 0 changed, 3 unchanged")
    units[0]["target"] = "Stieleiche"
    assert "--overwrite replaces those" in send(cli, units).stderr
    send(cli, units, "--overwrite")
    assert titles(site) == ["Stieleiche"] * 4


@pytest.mark.parametrize("name", ["de.po", "de.xlf", "de.xliff2", "de.csv", "de.xlsx", "de.tmx"])
def test_a_persons_translation_is_offered_for_all_places_in_every_format(site, cli, name):
    body = '<p><a href="/2">Mehr</a> sehen</p>'
    site.put("/_gateway/translations/things/2/de", json={"title": "Eiche", "body": body}, headers=EDITOR)
    cli("export", "--locale", "de", "--distinct", "-o", name)
    assert cli("import", name).stdout.startswith("4 new, 0 changed")
    assert site.german()[0]["body"] == '<h2>Eiche</h2><p><a href="/1">Mehr</a> sehen</p>'


def test_where_people_disagree_nothing_spreads_unless_it_is_confirmed(site, cli):
    site.store(2, "Eiche")
    site.store(4, "Eichenholz")
    unit = exported(cli)[0]
    assert (unit["draft"], "stands in 4 places, and has 2 translations" in unit["note"]) == (True, True)
    send(cli, [unit])
    assert titles(site)[0] == "Oak"
    send(cli, [{**unit, "draft": False}])
    assert titles(site) == ["Eiche", "Eiche", "Pine", "Eichenholz"]


def test_a_unit_whose_original_is_gone_or_is_not_its_keys_is_unmatched(site, cli):
    oak, *_, pine = exported(cli)
    site.records[2]["title"] = "Fir"
    result = send(cli, [{**oak, "source": "Fir", "target": "Tanne"}, {**pine, "target": "Kiefer"}], status=1)
    assert ("not the one that its key stands for" in result.stderr, "no record has this" in result.stderr) == (
        True,
        True,
    )


def test_one_unit_serves_all_resources(proxy, cli):
    other = things(translations="store", list="/api/others", item=[])["things"]
    shop = Shop([{"id": 1, "title": "Oak"}])
    shop.routes["/api/others"] = lambda request: [{"id": 1, "teaser": "Oak"}]
    settings = stored_things()
    settings["resources"]["others"] = other
    client = proxy(shop, **settings)
    client.save()
    [unit] = exported(cli)
    assert "Resources: others, things." in send(cli, [{**unit, "target": "Eiche"}]).stdout
    assert client.get("/de/api/others").json() == [{"id": 1, "teaser": "Eiche"}]


def test_an_untouched_file_keeps_the_wordings_of_places_that_are_all_translated(site, cli):
    site.store(3, "Kiefer")
    site.records[1]["title"] = "Pine"
    site.store(2, "Föhre")
    [unit] = [x for x in exported(cli) if x["source"] == "Pine"]
    send(cli, [unit], "--overwrite")
    assert (titles(site)[1:3], "has 2 translations" in unit["note"]) == (["Föhre", "Kiefer"], True)
