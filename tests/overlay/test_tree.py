import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.source import Layer
from gateway.overlay.finding import collect
from gateway.overlay.tree import Overlay
from gateway.server.loading import load
from gateway.texts.entry import Entry

EMBEDS = dict.fromkeys(["one", "many", "meta.owner", "items[]"], "r")
SITE = load(
    {
        "languages": ["en", {"locale": "de", "fallbackType": "strict"}],
        "resources": {"r": {"shape": "plain", "fields": ["name"], "embeds": EMBEDS}},
    }
).sites[0]
RESOURCE = SITE.resources["r"]
GERMAN = {str(n): {"name": Entry(f"Ding {n}")} for n in (1, 2, 3)}


def records(inner):
    one, several = inner | st.none() | st.integers(1, 5), st.lists(inner | st.integers(1, 5), max_size=3)
    embeds = {"one": one, "many": several, "meta": st.fixed_dictionaries({"owner": one}), "items": several}
    return st.fixed_dictionaries({"id": st.integers(1, 5), "name": st.just("Thing")}, optional=embeds)


TREES = st.lists(st.recursive(records(st.nothing()), records, max_leaves=8), max_size=3)


def shown(value):
    """A plain model: a record at a time, from the top down."""
    if isinstance(value, list):
        return [kept for item in value if (kept := shown(item)) is not None]
    if not isinstance(value, dict):
        return value
    if "id" in value and str(value["id"]) not in GERMAN:
        return None
    return {key: f"Ding {value['id']}" if key == "name" else shown(item) for key, item in value.items()}


def ids_in(value):
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    own = [str(value["id"])] if isinstance(value, dict) and "id" in value else []
    return own + [found for member in members for found in ids_in(member)]


@given(TREES)
def test_every_embedded_record_is_asked_for(trees):
    wanted = {}
    collect(SITE, RESOURCE, trees, wanted)
    assert set(wanted["r"]) == set(ids_in(trees))


@given(TREES)
def test_a_strict_language_equals_the_model_and_a_hook_sees_finished_embeds(trees):
    expected, seen = shown(trees), []

    def hook(localized):
        assert localized.record == shown(localized.record)
        seen.append(localized.id)

    Overlay(SITE, SITE.languages[1], {"r": {"de": [Layer("de", "s", GERMAN)]}}, [hook]).records(RESOURCE, trees)
    assert trees == expected
    assert sorted(seen) == sorted(ids_in(expected))


@pytest.mark.parametrize("again", ["**.one", "one.one", "items[]", "**[name=Thing]"])
def test_a_record_that_two_paths_reach_is_overlaid_once(again):
    embeds = dict.fromkeys(["one", "items", "items[id]", again], "r")
    site = load(
        {"languages": ["en", "de"], "resources": {"r": {"shape": "plain", "fields": ["name"], "embeds": embeds}}}
    )
    site, originals = site.sites[0], []

    def thing(number, **more):
        return {"id": number, "name": "Thing", **more}

    record = thing(1, one=thing(2, one=thing(3)), items=[thing(4), thing(1), thing(5), thing(2)])
    expected, found = shown(record), {"r": {"de": [Layer("de", "s", GERMAN)]}}
    overlay = Overlay(site, site.languages[1], found, [lambda localized: originals.append(localized.originals["name"])])
    assert overlay.record(site.resources["r"], record)
    assert (record, originals) == (expected, ["Thing"] * 5)
