"""Translations inside the base record, in the forms that real APIs have."""

import json

import pytest

ROWS = [{"lang": {"code": "en-US"}, "title": "Chair"}, {"lang": {"code": "de-DE"}, "title": "Stuhl"}]
FORMS = [
    ({"title": {"en": "Chair", "de": "Stuhl"}}, {"form": "map"}),
    ({"title": {"en": "Chair", "de": "Stuhl"}}, {"form": "map", "suffix": ""}),
    ({"title": {"en": "Chair", "de": "Stuhl"}}, {}),
    ({"title": "Chair", "translations": {"de": {"title": "Stuhl"}}}, {"form": "rows"}),
    ({"i18n": {"texts": {"en": {"title": "Chair"}, "de": {"title": "Stuhl"}}}}, {"field": "i18n.texts"}),
    ({"translations": ROWS}, {"form": "rows", "languageField": "lang.code"}),
    ({"translations": ROWS}, {"form": "rows"}),
]
LANGUAGES = ["en-US", *({"locale": name, "code": name[:2], "fallbackType": "fallback"} for name in ("de-DE", "fr-FR"))]


def resources(**options):
    return {
        "things": {
            "list": "/api/things",
            "shape": "plain",
            "fields": ["title"],
            "translations": {"type": "inline", **options},
        }
    }


@pytest.mark.parametrize(("record", "options"), FORMS)
def test_each_form_is_translated_falls_back_and_is_counted(proxy, cli, record, options):
    client = proxy({"/api/things": [{"id": 1, **record}]}, languages=LANGUAGES, resources=resources(**options))
    assert [client.get(f"/{code}/api/things").json()[0]["title"] for code in ("de", "fr")] == ["Stuhl", "Chair"]
    assert client.get("/api/things").json() == [{"id": 1, **record}]
    client.save()
    counts = json.loads(cli("status", "--json").stdout)["things"]
    assert (counts["de"]["translated"], counts["fr"]["missing"]) == (1, 1)


def test_a_field_that_the_client_has_not_chosen_is_not_brought_out(proxy):
    def things(request):
        return [{k: v for k, v in {"id": 1, "translations": ROWS}.items() if k in request.query_params["fields"]}]

    client = proxy({"/api/things": things}, languages=LANGUAGES, resources=resources(form="rows"))
    assert client.get("/de/api/things?fields=id").json() == [{"id": 1}]


def test_a_language_field_may_be_a_dotted_path(proxy):
    rows = [{"id": n, "lang": {"code": code}} for n, code in enumerate(("en", "de"))]
    things = {"list": "/api/things", "shape": "plain", "languageField": "lang.code"}
    assert proxy({"/api/things": rows}, resources={"things": things}).get("/api/things").json() == rows[:1]


@pytest.mark.parametrize(("record", "options"), FORMS)
def test_hiding_one_resources_translations_leaves_another_as_it_is(proxy, record, options):
    others = {"others": resources(**options, hide=True)["things"] | {"list": "/api/others"}}
    answers = {path: [{"id": 1, **record}] for path in ("/api/things", "/api/others")}
    client = proxy(answers, languages=LANGUAGES, resources=resources(**options) | others)
    assert client.get("/api/things").json() == [{"id": 1, **record}]
    assert client.get("/api/others").json()[0]["title"] == "Chair"
    assert "Stuhl" not in client.get("/api/others").text


@pytest.mark.parametrize("dialect", ["typo3", "strapi", "apostrophe"])
def test_a_dialect_leaves_the_default_languages_reader_all_of_a_fields_texts(proxy, dialect):
    title = {"en": "Chair", "de": "Stuhl"}
    answers = {"/api/things": [{"id": 1, "title": title}]}
    client = proxy(answers, languages=LANGUAGES, resources=resources(form="map"), dialect=dialect, apiPrefix="/api")
    assert client.get("/api/things").json()[0]["title"] == title
