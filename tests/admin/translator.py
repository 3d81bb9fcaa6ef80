"""The admin page's routes, called as the page calls them."""

from tests.support.programs import eventually
from tests.support.shop import EDITOR


class Translator:
    def __init__(self, client, headers=EDITOR, locale="de", resource="things"):
        self.client, self.headers, self.where = client, headers, {"resource": resource, "locale": locale}

    def ask(self, route, body=None, status=200, **query):
        method = "GET" if body is None else "POST"
        response = self.client.request(
            method, f"/_gateway/{route}", params=self.where | query, json=body, headers=self.headers
        )
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    def settled(self):
        """The resource's progress, once the catalog is read and counted."""

        def check():
            found = self.ask("progress")
            is_busy = any(one["reading"] or one["uncounted"] for one in found.values())
            return not is_busy and found[self.where["resource"]]

        return eventually(check)

    def renewed(self):
        self.ask("renew", {}, 202)
        return self.settled()

    def counts(self):
        return {kind: n for kind, n in self.settled()["languages"][self.where["locale"]]["texts"].items() if n}

    def ids(self, **query):
        return [record["id"] for record in self.ask("records", **query)["records"]]

    def rows(self, record=1):
        return self.ask("record", id=record)["rows"]

    def row(self, original, record=1):
        [found] = [row for row in self.rows(record) if row["original"] == original]
        return found

    def send(self, action, row, text="", record=1, status=200, **more):
        entry = {name: row[name] for name in ("key", "form", "original", "stamp")}
        return self.ask("record", {**entry, "action": action, "text": text, **more}, status, id=record)

    def draft(self, original, text, record=1):
        return self.send("draft", self.row(original, record), text, record)

    def publish(self, original, text, record=1):
        return self.send("publish", self.row(original, record), text, record)

    def publish_all(self, **query):
        return self.ask("publish", {"until": self.ask("publish", {}, **query)["until"]}, **query)
