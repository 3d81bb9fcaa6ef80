"""Replays requests that were recorded from Strapi 5.54. docs/dialects.md lists the differences."""

import json

from tests.support.programs import shared
from tests.support.shop import EDITOR
from tests.support.strapi_api import STRAPI_SITE, StrapiApi

# The upstream's own validation, permissions and drafts, which have nothing to do with languages.
NOT_ABOUT_LANGUAGES = {0, 51, 109, 120, 126, 132, 141, 148, 163, 164, 165, 171, 172, 214, 217}
# By number: the status that the gateway gives on purpose. Where it is Strapi's too, the values differ.
DIFFERENT = {
    **dict.fromkeys([64, 65, 68, 69, 77, 78, 81, 177, 179, 180, 206], 400),  # writes to unregistered locales,
    **dict.fromkeys([66, 70, 79, 83], 200),  # and what they would have made
    211: 404,
    **dict.fromkeys([47, 221], 400),  # shared fields while creating a version
    **dict.fromkeys([88, 90, 91, 93, 122], 200),  # relations are shared by all versions
    **dict.fromkeys([115, 117, 128, 129], 200),  # $contains minds case, and É is a letter
    124: 200,  # a filter does not override the locale parameter
    158: 204,  # Strapi's 500
}
# Where a difference would change all that follows, these requests bring the gateway to Strapi's state.
INSTEAD = {3: [{"Name": "She's Cake"}], 216: [{"title": "Un"}]}
AFTERWARDS = {47: [{"Name": "Zwieback"}, {"stars": 5}], 221: [{"title": "Un"}, {"rating": 2}]}
LOCALIZED = ("Name", "Description", "Title", "Body", "title", "teaser", "body", "label", "locale")


def localized(value):
    if isinstance(value, list):
        return [localized(item) for item in value]
    if not isinstance(value, dict):
        return value
    found = {key: value[key] for key in LOCALIZED if key in value}
    found["localizations"] = sorted(map(repr, localized(value.get("localizations", []))))
    return {**found, "category": localized(value.get("category"))}


def outcome(status, body, ordered):
    """Without a sort, Strapi lists versions in the order in which they were last written."""
    if status >= 300 or not body:
        return status
    data = localized(body["data"])
    total = body["meta"].get("pagination", {}).get("total")
    if isinstance(data, list) and not ordered:
        data = sorted(map(repr, data)) if len(data) == total else len(data)
    return status, data, total


def test_the_transcript(proxy):
    client, ids, wrong = proxy(StrapiApi(), **STRAPI_SITE), {}, {}
    for number, step in enumerate(json.loads(shared("data/strapi-5.54-transcript.json").read_text())):
        if number in NOT_ABOUT_LANGUAGES:
            continue
        body = {"data": INSTEAD[number][0]} if number in INSTEAD else step["body"]
        path, text = step["path"], body if isinstance(body, str) else json.dumps(body) if body else ""
        for theirs, ours in ids.items():
            path, text = path.replace(theirs, ours), text.replace(theirs, ours)
        headers = {**EDITOR, "Content-Type": "application/json", **step.get("request_headers", {})}
        response = client.request(step["method"], path, content=text, headers=headers)
        if step["status"] == response.status_code == 201:
            ids[step["response"]["data"]["documentId"]] = response.json()["data"]["documentId"]
        for data in AFTERWARDS.get(number, ()):
            assert client.put(path, json={"data": data}, headers=EDITOR).status_code == 200

        got = outcome(response.status_code, response.content and response.json(), "sort" in path)
        expected = outcome(step["status"], step["response"], "sort" in path)
        if (response.status_code != DIFFERENT[number] or got == expected) if number in DIFFERENT else got != expected:
            wrong[number] = (step["method"], path, got, expected)
    assert not wrong, "\n".join(f"{number}: {difference}" for number, difference in wrong.items())
