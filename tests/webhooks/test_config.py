from pathlib import Path

import pytest

from gateway.server.loading import load
from tests.support.receiver import KEY, SECRET, SECRET_PATH
from tests.support.shop import stored_things, things

URL = f"https://build.example{SECRET_PATH}"
SITE = "languages: [en, de]\nresources: {things: {list: /api/things, fields: [title]}}\n"


def loaded(*hooks, **more):
    return load({"languages": ["en", "de"], "resources": stored_things()["resources"], "webhooks": hooks, **more})


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        (f"[{{url: '{URL}', secret: '{SECRET}!'}}]", "webhooks[0].secret: this is not valid; write whsec_ and a key"),
        (f"[{{url: '{URL}', secret: ['{SECRET}']}}]", "webhooks[0].secret: this is not valid; write text"),
        (f"[{{url: '{URL}', secret: ''}}]", "write whsec_ and a key"),
        (f"[{{url: '{URL}', secret: '${{HOOK}}'}}]", "write '%env(HOOK)%'"),
        (f"[{{url: '{URL}', secert: '{SECRET}'}}]", "did you mean 'secret'?"),
        (f"[{{url: '{URL}', '{SECRET}': x}}]", "webhooks[0]: one of its keys looks like a value"),
        (f"[{{url: 'build.example{SECRET_PATH}'}}]", "webhooks[0].url: this is not valid; write a full URL"),
        (f"[{{url: '{URL} x'}}]", "without spaces"),
        (f"[{{url: '{URL}', events: [publish]}}]", "it should be 'published' or 'work'"),
        (f"[{{url: '{URL}', events: []}}]", "name published, work or both"),
        (f"[{{url: '{URL}'}}, {{url: '{URL}'}}]", "webhooks[1].url: another webhook has this URL"),
        (f"[{{secret: '{SECRET}'}}]", "webhooks[0].url: this key is required"),
        (f"['{URL}']", "write a mapping"),
        (f"'{URL}'", "write a list"),
    ],
)
def test_a_mistake_is_named_without_the_secret_or_the_url(cli, hooks, message):
    Path("sites.yaml").write_text(f"{SITE}webhooks: {hooks}\n")
    output = cli("check", status=1).output
    assert ("sites.yaml:3: " in output, message in output) == (True, True), output
    assert [text for text in (KEY[:12], "build_hooks") if text in output] == []


@pytest.mark.parametrize("secret", [SECRET, KEY, f"{SECRET}\n", SECRET.rstrip("=")])
def test_a_secret_as_people_paste_it(secret):
    config = loaded({"url": f"{URL}\n", "secret": secret})
    [hook] = config.sites[0].webhooks
    assert (hook.url, hook.key, config.warnings) == (URL, b"thirty-two bytes of a test's key", ())


def test_what_is_probably_not_meant_is_a_warning():
    assert "its events are not signed" in loaded({"url": URL}).warnings[0]
    assert "fewer than 24 bytes" in loaded({"url": URL, "secret": "whsec_c2hvcnQ="}).warnings[0]
    assert "there are no events" in loaded({"url": URL, "secret": SECRET}, resources=things()).warnings[0]
