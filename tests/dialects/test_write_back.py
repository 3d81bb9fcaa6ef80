"""Records are read in German through each dialect, and written back in every way. The originals must stay."""

import contextlib
import copy
import functools
import itertools
import json
import re
from urllib.parse import parse_qsl, urlencode

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from starlette.responses import Response

from tests.support.shop import EDITOR, USERS
from tests.support.stage import Api

FIELDS = ["title", "seo.text", "faq[id].text", "tags[]", "**[type=quote].words"]
WORDS = st.sampled_from(["Apple harvest", "Blue cheese", "Come early", "Do you deliver?", "Every day"])
QUOTES = st.recursive(
    st.builds(dict, type=st.just("quote"), words=WORDS),
    lambda inner: st.builds(dict, box=st.lists(inner, max_size=2)),
    max_leaves=3,
)
RECORDS = st.builds(
    dict,
    title=WORDS,
    price=st.just(5),
    seo=st.builds(dict, text=WORDS, rank=st.just(1)),
    faq=st.lists(st.builds(dict, id=st.sampled_from("abc"), text=WORDS), min_size=1, max_size=3),
    tags=st.lists(WORDS, max_size=2),
    body=QUOTES,
    maker=st.builds(dict, id=st.just(1), name=WORDS),
)


def flat(value, names=()):
    inner = value.items() if type(value) is dict else enumerate(value) if type(value) is list else None
    return [(names, value)] if inner is None else [pair for name, x in inner for pair in flat(x, (*names, str(name)))]


def brackets(body, *wrapper):
    return [(names[0] + "".join(f"[{name}]" for name in names[1:]), str(value)) for names, value in flat(body, wrapper)]


SPELLINGS = {
    "patch": lambda body: {"json": body},
    "put": lambda body: {"method": "PUT", "json": body},
    "post": lambda body: {"method": "POST", "json": body},
    "data": lambda body: {"method": "PUT", "json": {"data": body}},
    "wrapped": lambda body: {"json": {"thing": body}},
    "dotted": lambda body: {"json": {".".join(names): value for names, value in flat(body)}},
    "json patch": lambda body: {"json": [{"op": "replace", "path": f"/{k}", "value": v} for k, v in body.items()]},
    "form": lambda body: {"method": "POST", "data": {"_method": "PATCH", **dict(brackets(body, "thing"))}},
    "multipart": lambda body: {"files": {name: (None, value) for name, value in brackets(body)}},
    "json part": lambda body: {"files": {"data": ("blob", json.dumps(body), "application/json")}},
    "query": lambda body: {"query": urlencode(brackets(body))},
    "bulk": lambda body: {"method": "POST", "list": True, "json": [{**body, "id": body.get("id", 0)}]},
}


class Upstream(Api):
    """It takes a write in any of the spellings, and replaces each member that it is sent."""

    def __init__(self):
        super().__init__({"*": self.answer})
        self.things = {}

    async def answer(self, request):
        name = request.url.path.removeprefix("/api/things").strip("/")
        if request.url.path.startswith("/api/makers"):
            return self.things[max(self.things)]["maker"]
        if request.method != "GET":
            self.write(self.things[max(self.things)], await self.sent(request))
        return (self.things[int(name)] if int(name) in self.things else Response(status_code=404)) if name else []

    async def sent(self, request):
        kind, body = request.headers.get("content-type", ""), await request.body()
        if "json" in kind:
            return json.loads(body)
        parts = re.findall(r'name="([^"]*)".*?\r\n\r\n(.*?)\r\n--', body.decode(), re.S)
        if parts and parts[0][0] == "data":
            return json.loads(parts[0][1])
        tree = {}
        for name, value in parts or parse_qsl(body.decode() or request.url.query):
            *parents, last = re.findall(r"[^\[\]]+", name)
            functools.reduce(lambda node, step: node.setdefault(step, {}), parents, tree)[last] = value
        return tree

    def write(self, record, sent):
        if type(sent) is list:
            sent = (
                {step["path"][1:]: step["value"] for step in sent} if sent and "op" in sent[0] else next(iter(sent), {})
            )
        for path, value in sent.get("data", sent.get("thing", sent)).items():
            *parents, last = path.split(".")
            holder = record
            with contextlib.suppress(LookupError, TypeError, ValueError):
                for name in parents:
                    holder = holder[int(name) if type(holder) is list else name]
                holder[int(last) if type(holder) is list else last] = value


def originals(record):
    """In any order: to move a text is not to change it."""
    texts = (
        (names, value) for names, value in flat(record) if names[0] in ("title", "seo", "faq", "tags", "body", "maker")
    )
    return sorted(
        (names[0], value)
        for names, value in texts
        if names[0] == "tags" or names[-1] in ("title", "text", "words", "name")
    )


def without_maps(value):
    if type(value) is list:
        return list(map(without_maps, value))
    if type(value) is dict:
        return {k: without_maps(v) for k, v in value.items() if not k.endswith(("_lang", "_lang2", "_fallback"))}
    return value


def changed(data, record, new_text):
    """Whole, edited, reordered or in part."""
    body = without_maps(record)
    for change in data.draw(
        st.sets(st.sampled_from(["edit", "price", "reorder", "drop item", "drop text", "part"]), max_size=3)
    ):
        if change == "edit":
            body["faq"][0]["text"] = body["title"] = new_text
        elif change == "price":
            body["price"] = 6
        elif change == "reorder":
            body["faq"].reverse()
            body["tags"].reverse()
        elif change == "drop item":
            body["tags"], body["faq"] = body["tags"][1:], body["faq"][-1:]
        elif change == "drop text":
            body["seo"] = {"rank": 2}
        elif change == "part":
            body["part"] = data.draw(st.sets(st.sampled_from(sorted(record)), min_size=1))
    kept = {"id", *body.pop("part", body)}
    return {name: value for name, value in body.items() if name in kept}


@pytest.mark.parametrize("dialect", ["typo3", "magnolia", "strapi", "apostrophe", "lang-fields"])
def test_no_original_is_lost_and_no_ordinary_write_refused(front, dialect):
    things = {"list": "/api/things", "item": "/api/things/{id}", "fields": FIELDS, "embeds": {"maker": "makers"}}
    makers = {"item": "/api/makers/{id}", "fields": ["name"]}
    resources = {name: {**settings_, "shape": "plain"} for name, settings_ in (("things", things), ("makers", makers))}
    client = front(
        api := Upstream(),
        dialect=dialect,
        apiPrefix="/api/",
        update="patch",
        cache=False,
        users=USERS,
        resources=resources,
    )
    numbers = itertools.count(1)

    def send(prefix, number, body, spelling, headers):
        request = {"method": "PATCH", **SPELLINGS[spelling](body)}
        url = f"{prefix}/api/things{'' if request.pop('list', False) else f'/{number}'}?{request.pop('query', '')}"
        return client.request(url=url, headers=headers, **request)

    @settings(max_examples=8, phases=[Phase.generate])
    @given(RECORDS, st.data())
    def check(record, data):
        number = next(numbers)
        record = {"id": number, **record}
        api.things[number] = copy.deepcopy(record)
        german = json.loads(re.sub(r'"([A-E][a-z]+ [^"]*)"', r'"Deutsch: \1"', json.dumps(record)))
        texts = {
            name: german[name] for name in ("title", "seo", "faq", "tags", "body") if originals({name: german[name]})
        }
        assert client.put(f"/_gateway/translations/things/{number}/de", json=texts, headers=EDITOR).is_success
        assert client.put(
            "/_gateway/translations/makers/1/de", json={"name": german["maker"]["name"]}, headers=EDITOR
        ).is_success
        assert originals(without_maps(client.get(f"/de/api/things/{number}").json())) == originals(german)
        for spelling in SPELLINGS:
            api.things[number] = copy.deepcopy(record)
            read = client.get(f"/de/api/things/{number}").json()
            response = send(
                "/de", number, changed(data, read, "Ganz neu"), spelling, data.draw(st.sampled_from([{}, EDITOR]))
            )
            assert (response.status_code < 500, originals(api.things[number])) == (True, originals(record)), spelling

            api.things[number] = copy.deepcopy(record)
            send("", number, without_maps(read), spelling, {})
            assert "Deutsch" not in json.dumps(api.things[number]), spelling

            api.things[number] = copy.deepcopy(record)
            assert send("", number, changed(data, copy.deepcopy(record), "Quite new"), spelling, {}).is_success, (
                spelling
            )

    check()
