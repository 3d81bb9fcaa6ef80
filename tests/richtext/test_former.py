"""Translations of segments that release 0.2.0 cut otherwise. `former/make.py` has that release make the cases."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.parsed import digest_in, parsed
from gateway.model.recut import Translated
from gateway.richtext import html
from tests.admin.translator import Translator
from tests.richtext.cases import CASES
from tests.support.shop import EDITOR, USERS, Shop, things

FORMER = {case["name"]: case for case in json.loads((Path(__file__).parent / "former/0.2.0.json").read_text())}
ONE = "/_gateway/translations/things/1/de"
each_case = pytest.mark.parametrize("case", FORMER.values(), ids=FORMER)


@pytest.fixture
def start(proxy, cli):
    def start(case, translations="store", **more):
        Path("de.json").write_text(json.dumps(case["file"]))
        shop = Shop([{"id": 1, "body": case["value"]}])
        resources = things(fields=[{"body": case["format"]}], translations=translations)
        client = proxy(shop, cache=False, users=USERS, resources=resources, **more)
        client.record = shop.records[0]
        client.body = lambda code="de": client.get(f"/{code}/api/things/1").json()["body"]
        client.save()
        if translations == "store":
            assert " 0 unmatched, 0 skipped" in cli("import", "de.json").stdout
        return client

    return start


def triples(units):
    return [(unit["key"], unit["source"], unit["target"]) for unit in units if unit["target"]]


def exported(cli, code="de"):
    return json.loads(cli("export", "--locale", code, "--format", "json", "-o", "-").stdout)["units"]


@each_case
def test_readers_and_translators_keep_every_text(start, cli, case):
    client = start(case)
    units = case["file"]["units"]
    assert client.body() == case["served"]
    assert client.get(ONE, headers=EDITOR).json()["body"] == case["served"]
    assert triples(exported(cli)) == triples(units)
    counts = json.loads(cli("status", "--json").stdout)["things"]["de"]
    assert (counts["translated"], counts["stale"], counts["orphaned"]) == (len(units), 0, 0)
    translator = Translator(client)
    translator.settled()
    rows = [(row["original"], row["published"]["text"]) for row in translator.rows() if row["published"]]
    assert rows == [(unit["source"], unit["target"]) for unit in units]


@each_case
def test_a_files_source_keeps_every_text(start, cli, case):
    client = start(case, {"type": "files", "path": "{locale}.json"})
    assert client.body() == case["served"]
    assert json.loads(cli("status", "--json").stdout)["things"]["de"]["translated"] == len(case["file"]["units"])


@each_case
def test_the_former_cutting_has_the_keys_of_that_release(case):
    found = parsed(CASES[case["format"]].format, case["value"])
    former = [(f"things/1/body{suffix}", one.text) for suffix, one in found.cut_as_before().segments.items()]
    assert former == [(unit["key"], unit["source"]) for unit in case["file"]["units"]]
    assert [one.text for one in found.segments.values()] != [unit["source"] for unit in case["file"]["units"]]


def test_only_the_translated_part_is_cut_as_before(start, cli):
    case = FORMER["html: ruby"]
    client = start(case)
    client.record["body"] = "<p><ruby>海<rt>うみ</rt></ruby></p><p>12</p>" + case["value"]
    assert [unit["source"] for unit in exported(cli)] == ["海", *(unit["source"] for unit in case["file"]["units"])]
    Path("more.csv").write_text("en,de\n海,Meer\n")
    cli("import", "more.csv")
    assert client.body() == "<p>Meer</p><p>12</p>" + case["served"]


def test_a_former_segment_is_edited_and_gives_way_when_it_is_deleted(start, cli):
    case = FORMER["html: tt and var"]
    client = start(case)
    unit = case["file"]["units"][0]
    translator = Translator(client)
    translator.settled()
    translator.publish(unit["source"], "Starte <tt1>make all</tt1> mit <var2>n</var2> Jobs.")
    assert client.body().startswith("<p>Starte <tt>make all</tt> mit <var>n</var> Jobs.</p>")
    assert client.put(ONE, json={unit["key"].split("/")[2]: None}, headers=EDITOR).is_success
    assert exported(cli)[0]["source"] == "Run <code1/> with <code2/> jobs."


def test_an_edited_original_gets_no_former_translation(start):
    client = start(FORMER["html: no letters"])
    client.record["body"] = client.record["body"].replace("1,000", "9,000")
    assert "<td>PRICE</td><td>9,000</td><td>9,000</td>" in client.body()


def test_a_language_and_its_fallback_may_be_cut_differently(start, cli):
    case = FORMER["html: ruby"]
    client = start(case, languages=["en", "de", {"locale": "de_CH", "fallbackType": "fallback", "fallbacks": "de"}])
    assert client.body("de-CH") == case["served"]
    Path("de-CH.csv").write_text("en,de-CH\n港へ行く,Zum Hafen\n")
    cli("import", "de-CH.csv")
    assert (client.body("de-CH"), client.body()) == ("<p>INTRO.</p><p>Zum Hafen</p>", case["served"])


def test_writing_back_what_was_read_keeps_the_former_segments(start, cli):
    client = start(FORMER["html: tt and var"])
    before = exported(cli)
    assert client.put(ONE, json={"body": client.body()}, headers=EDITOR).is_success
    assert exported(cli) == before


def test_a_whole_translation_that_changes_a_number_is_still_split(proxy, cli):
    shop = Shop([{"id": 1, "body": "<p>Price</p><p>1,000</p><p>7</p>"}])
    client = proxy(shop, users=USERS, resources=things(fields=[{"body": "html"}], translations="store"))
    client.save()
    client.put(ONE, json={"body": "<p>Preis</p><p>1.000</p><p>7</p>"}, headers=EDITOR)
    assert [(unit["source"], unit["target"]) for unit in exported(cli)] == [("Price", "Preis"), ("1,000", "1.000")]


def test_other_texts_have_no_former_cutting():
    assert not parsed(html.FORMAT, "<p>See <b>this</b> at 9.</p><img alt=Cat>").may_be_recut


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@given(data=st.data())
def test_any_mixture_of_the_cuttings_gives_the_input_back(case, data):
    value = data.draw(case.values)
    found = parsed(case.format, value)
    former = [digest_in(suffix) for suffix in found.cut_as_before().segments if suffix not in found.segments]
    kept = data.draw(st.sets(st.sampled_from(former))) if former else set()
    mixed = found.cut_for([Translated((), kept)])
    assert kept <= set(map(digest_in, mixed.segments))
    assert mixed.document.assemble([None] * len(mixed.segments)) == value
    output = mixed.document.assemble([f"Ж{one.text}" for one in mixed.segments.values()])
    assert case.read(output).structure == case.read(value).structure
