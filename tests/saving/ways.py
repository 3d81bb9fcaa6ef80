"""Each way of writing, as a function that tries to publish one German text and returns all that it was told."""

import csv
import html
import json
import re
from pathlib import Path

from click.testing import CliRunner

from gateway.cli import main
from gateway.model.parsed import parsed
from gateway.richtext.html import Html
from tests.admin.translator import Translator
from tests.machine.engines import ENGINES, KEY
from tests.support.shop import EDITOR, Shop, stored_things

ROUTE = "/_gateway/translations/things/1/de"
FIELDS = ["title", "tags", {"body": "html"}, "content.rendered"]
AGENCY = {"Authorization": "Bearer t-agency"}
DRAFTER = {"name": "agency", "token": "t-agency", "edit": "all", "publish": []}


class Site:
    """A gateway before one record, with a stand-in for its engine."""

    def __init__(self, stage, record, dialect=None, mode="proxy", **drafter):
        self.record = {"id": 1, **record}
        self.engine = ENGINES["deepl"]()
        settings = stored_things(fields=FIELDS, shape="wordpress")
        settings["machine"] = {"engine": "deepl", "url": stage.serve(self.engine), "key": KEY, "keep": ["Acme"]}
        settings["languages"] = ["en", {"locale": "de", "fallbackType": "fallback"}]
        Path("terms.csv").write_text("en,de\nlantern,Laterne\n")
        settings["glossary"] = "terms.csv"
        settings["users"] = [*settings["users"], {**DRAFTER, **drafter}]
        if dialect:
            settings |= {"dialect": dialect, "apiPrefix": "/api/"}
        self.client = stage.front(Shop([self.record]), mode, **settings)
        self.client.save()
        self.sign_in(EDITOR)

    def sign_in(self, headers):
        self.headers = headers
        self.page = Translator(self.client, headers)

    def key(self, field):
        """`segment` stands for the first paragraph of the body."""
        if field != "segment":
            return field
        return "body" + next(iter(parsed(Html(), self.record["body"]).segments))

    def put(self, key, text, mode="published"):
        return self.client.put(ROUTE, params={"mode": mode}, json={key: text}, headers=self.headers)

    def stored(self, key, mode="published"):
        query = {"mode": mode, **({"segments": "1"} if "#" in key else {})}
        answer = self.client.get(ROUTE, params=query, headers=self.headers)
        return answer.json().get(key) if answer.status_code == 200 else None

    def outcome(self, key):
        if self.stored(key) is not None:
            return "published"
        return "refused" if self.stored(key, "draft") is None else "draft"

    def post(self, route, body, **query):
        return self.client.post(f"/_gateway/{route}", params=self.page.where | query, json=body, headers=self.headers)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).output


def told(response):
    """An error's message, or else the warnings. The text itself is left out."""
    if not response.is_success:
        return f"{response.status_code} {json.dumps(response.json(), ensure_ascii=False)}"
    return response.headers.get("x-locale-warning", "")


def route(site, key, text):
    return told(site.put(key, text))


def _box(site, key, text, action, **more):
    """A blank original has no box, but a client can make one up."""
    made_up = {"key": key, "form": "text", "original": "", "stamp": ""}
    row = next((row for row in site.page.rows() if row["key"] == key), made_up)
    box = {name: row[name] for name in made_up}
    return site.post("record", {**box, "action": action, "text": text, **more}, id=1)


def editor(site, key, text, **more):
    """As the page does it: the draft first."""
    _box(site, key, text, "draft")
    answer = _box(site, key, text, "publish", **more)
    return told(answer) or " ".join(answer.json()["warnings"])


def editor_anyway(site, key, text):
    return editor(site, key, text, overrules=True)


def publish_drafts(site, **query):
    site.page.settled()
    answer = site.page.publish_all(**query)
    return " ".join(reason for reason, *_ in [*answer["reasons"], *answer.get("warnings", ())])


def bulk(site, key, text):
    draft = site.put(key, text, "draft")
    return publish_drafts(site) if draft.is_success else told(draft)


def publish_record(site, key, text):
    draft = _box(site, key, text, "draft")
    return publish_drafts(site, id=1) if draft.is_success else told(draft)


def _table(key, text):
    with Path("de.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("key", "target"), (f"things/1/{key}", text)])
    return Path("de.csv")


def import_(site, key, text):
    lines = run("import", _table(key, text)).splitlines()
    return " ".join(line for line in lines if "de.csv" in line)


def upload(site, key, text):
    data = _table(key, text).read_bytes()
    answer = site.client.post("/_gateway/import", params={"name": "de.csv"}, content=data, headers=site.headers)
    return told(answer) or " ".join(answer.json()["warnings"] + answer.json()["unmatched"])


def translate(site, key, text):
    """The engine answers with the text. It gives back the elements of the original that the text has kept."""
    markup = html.escape(text, quote=False).replace("Acme", '<x id="1"/>').replace("{name}", '<x id="1"/>')
    markup = re.sub(r"&lt;a1&gt;(.*)&lt;/a1&gt;", r'<g id="1">\1</g>', markup)
    site.engine.answer = lambda texts: [markup] * len(texts)
    lines = run("translate", "--publish").splitlines()
    return " ".join(line for line in lines if line.startswith("  "))


def _nested(key, text):
    name, _, rest = key.partition(".")
    return {name: _nested(rest, text) if rest else text}


def strapi(site, key, text):
    return told(site.client.put("/api/things/1?locale=de", json={"data": _nested(key, text)}, headers=site.headers))


def strapi_draft(site, key, text):
    """A PUT publishes the drafts that there are."""
    draft = site.put(key, text, "draft")
    if not draft.is_success:
        return told(draft)
    return told(site.client.put("/api/things/1?locale=de", json={"data": {}}, headers=site.headers))


def apostrophe(site, key, text):
    return told(site.client.patch("/api/things/1?aposLocale=de", json=_nested(key, text), headers=site.headers))


def lang_fields(site, key, text):
    return told(site.client.patch("/api/things/1", json=_nested(f"{key}_lang2", {"de": text}), headers=site.headers))


def _stored_and_deleted(site, key, text):
    """Returns the number of the change that has deleted it."""
    site.put(key, text).raise_for_status()
    site.client.delete(ROUTE, headers=site.headers).raise_for_status()
    return json.loads(run("history", "--json"))[0]["change"]


def _warnings_in(output):
    return " ".join(line for line in output.splitlines() if line.startswith("warning"))


def undo(site, key, text):
    return _warnings_in(run("undo", _stored_and_deleted(site, key, text)))


def undo_in_page(site, key, text):
    answer = site.post("undo", {}, change=_stored_and_deleted(site, key, text))
    return " ".join(answer.json().get("warnings", ()))


def restore(site, key, text):
    _stored_and_deleted(site, key, text)
    return _warnings_in(run("restore", "things", 1))


COLUMNS = {
    "api": [route, editor_anyway, strapi, strapi_draft, apostrophe, lang_fields],
    "page": [editor, publish_record, bulk],
    "import": [import_, upload],
    "engine": [translate],
    "history": [undo, undo_in_page, restore],
}
"""The ways of each column in the manual's table."""
DIALECTS = {strapi: "strapi", strapi_draft: "strapi", apostrophe: "apostrophe", lang_fields: "lang-fields"}
WRITE_WHOLE_FIELDS = (strapi, apostrophe, lang_fields)
EDIT_BY_SEGMENT = (editor, editor_anyway, publish_record, translate)
