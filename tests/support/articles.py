"""A site of articles, for tests of the files that translators send back."""

import json
from pathlib import Path

from tests.support.programs import ROOT
from tests.support.shop import EDITOR, USERS, Shop

RETURNED = ROOT / "tests/translating/returned"


class Articles:
    def __init__(self, proxy, cli, records=None, languages=("en", "de", "fr"), limits=None, **settings):
        self.shop = Shop(records or json.loads((RETURNED / "upstream-articles.json").read_text()))
        paths = {"list": "/api/things", "item": "/api/things/{id}", "shape": "plain"}
        resources = {"articles": {**paths, "fields": ["title", "body", "tags"], **settings}}
        languages = [{"locale": name, "fallbackType": "fallback"} for name in languages]
        users = [{**USERS[0], "token": "t-all-of-the-languages"}]
        self.editor = {name: f"{value}-of-the-languages" for name, value in EDITOR.items()}
        self.client = proxy(
            self.shop, cache=False, users=users, languages=languages, resources=resources, limits=limits or {}
        )
        self.client.save()
        self.cli = cli

    def translated(self, code="de"):
        """What readers get in place of the originals, by `id/field`."""
        shown = zip(self.shop.records, self.client.get(f"/{code}/api/things").json(), strict=True)
        return {f"{base['id']}/{name}": own[name] for base, own in shown for name in base if own[name] != base[name]}

    def store(self, record_id, texts, code="de", mode="published"):
        url = f"/_gateway/translations/articles/{record_id}/{code}?mode={mode}"
        return self.client.put(url, json=texts, headers=self.editor)

    def drafts(self, record_id):
        return self.client.get(f"/_gateway/translations/articles/{record_id}/de?mode=draft", headers=self.editor).json()

    def export(self, name, *options, locale="de"):
        self.cli("export", "--locale", locale, "-o", name, *options)
        return Path(name)

    def send(self, name, text, *options, status=0):
        Path(name).write_text(text)
        return self.cli("import", name, *options, status=status)

    def upload(self, path, **query):
        query = {"name": Path(path).name, **query}
        return self.client.post("/_gateway/import", params=query, content=Path(path).read_bytes(), headers=self.editor)
