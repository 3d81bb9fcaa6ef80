"""A new user's way with a live API: init, export, fill in, import and serve, with no edit to the configuration."""

import codecs
import os
import re
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
import pytest
import yaml
from babel.messages import pofile

from tests.support.content_servers import real_server
from tests.support.programs import GATEWAY, serving
from tests.support.stage import client_for

ADMIN = {"Authorization": "Bearer a-token-of-some-length-for-tests"}
by_request = pytest.mark.skipif(not os.environ.get("REAL_SERVERS"), reason="set REAL_SERVERS=1 to install and start it")


def german(text):
    """Stands for a translator. It changes every word, and their order in the alphabet, and leaves markup alone."""
    return re.sub(r"<[^<>]*>|&#?\w+;|([A-Za-z]+)", lambda m: codecs.encode(m[1], "rot13") if m[1] else m[0], text)


@dataclass
class Journey:
    config: dict
    remarks: str
    exported: list
    """The resource, id and original of each text."""
    gateway: httpx.Client
    upstream: httpx.Client

    @property
    def url(self):
        return str(self.upstream.base_url).rstrip("/")

    def texts_of(self, resource, record_id=None):
        return sorted(text for name, key, text in self.exported if name == resource and record_id in (None, key))

    def get(self, target):
        answer = self.gateway.get(f"/de{target}")
        assert (answer.status_code, answer.headers.get("x-locale-query")) == (200, None), answer.text
        return answer


def command(folder, *arguments):
    result = subprocess.run([*GATEWAY, *arguments], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    # `german` copies numbers with their English separators.
    warnings = [x for x in result.stderr.splitlines() if "warning:" in x and "means another number" not in x]
    assert not warnings, warnings
    return result


@contextmanager
def journey(folder, url, *paths, skipped=lambda text: False, edit=None):
    """`skipped` tells by a text that its whole record stays untranslated."""
    started = command(folder, "init", *(url + path for path in paths), "--languages", "en,de")
    config = yaml.safe_load(text := started.stdout)
    if edit:
        edit(config)
        text = yaml.safe_dump(config, sort_keys=False)
    (folder / "sites.yaml").write_text(
        f"{text}users: [{{name: ops, token: {ADMIN['Authorization'][7:]}, admin: true, edit: all}}]\n"
    )
    command(folder, "export", "--locale", "de", "-o", "de.po")
    with (folder / "de.po").open("rb") as file:
        catalog = pofile.read_po(file)
    messages = [(*message.context.split("/")[:2], message) for message in catalog if message.id]
    left = {(name, key) for name, key, message in messages if skipped(message.id)}
    for name, key, message in messages:
        message.string = "" if (name, key) in left else german(message.id)
    with (folder / "de.po").open("wb") as file:
        pofile.write_po(file, catalog)
    assert "0 unmatched" in command(folder, "import", "de.po").stdout
    with serving(folder / "sites.yaml") as process, client_for(process.url) as gateway, client_for(url) as upstream:
        yield Journey(
            config, started.stderr, [(name, key, message.id) for name, key, message in messages], gateway, upstream
        )


def journey_fixture(name, *paths):
    @pytest.fixture(scope="module")
    def site(tmp_path_factory):
        with real_server(name) as (url, _), journey(tmp_path_factory.mktemp(name), url, *paths) as result:
            yield result

    return site
