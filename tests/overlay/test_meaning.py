"""No reader gets a translation of something that the original no longer says."""

import random

import pytest
from starlette.responses import Response

from tests.support.shop import EDITOR, USERS, Shop, stored_things
from tests.support.stage import Api

# Each has the words of a sentence, what joins them, a negation, a prefix and another word.
SCRIPTS = {
    "Latin": (["the", "lamp", "draws", "25", "mW", "when", "safely", "closed"], " ", "not", "un", "open"),
    "Cyrillic": (["эта", "лампа", "берёт", "25", "мВт", "если", "плотно", "закрыта"], " ", "не", "не", "открыта"),
    "Arabic": (["يستهلك", "هذا", "المصباح", "٢٥", "mW", "عندما", "يكون", "مغلقا"], " ", "لا", "غير", "مفتوحا"),
    "Japanese": (["この", "ランプは", "常に", "25", "mW", "を", "安全に", "使う"], "", "ない", "不", "作る"),
}
NUMBER, UNIT = 3, 4
GERMAN = "Zzübersetzt"
FIELDS = ["title", "blocks[id].text", {"body": "html"}, {"notes": "markdown"}]
SHAPE = {"records": "rows", "search": "q", "sort": "sort", "paging": {"total": "count", "size": "size"}}


def meaningful_edits(chance, words, negation, prefix, other):
    def replaced(at, *new):
        return [*words[:at], *new, *words[at + 1 :]]

    at = chance.choice([n for n in range(len(words)) if n not in (NUMBER, UNIT)])
    digits = words[NUMBER]
    yield replaced(NUMBER, chr(ord(digits[0]) + chance.randint(1, 7)) + digits[1])
    yield replaced(NUMBER, digits + chance.choice(digits))
    yield replaced(NUMBER, digits[0] + chance.choice(".,") + digits[1])
    yield replaced(NUMBER, chance.choice("-−+<~") + digits)
    yield replaced(UNIT, chance.choice([words[UNIT].upper()[0] + words[UNIT][1:], words[UNIT][1:], "%"]))
    yield replaced(at, other)
    yield replaced(at, negation, words[at])
    yield replaced(at, prefix + words[at])
    yield replaced(at)


def cosmetic_edits(chance, words, space):
    at = chance.choice([0, 1, 5, 6])
    yield space.join([*words[:at], words[at] + chance.choice(",、،"), *words[at + 1 :]])
    yield space.join(word if n == UNIT else word.upper() for n, word in enumerate(words))
    yield (space + " ").join(words) + chance.choice(".。")


class Stories(Api):
    """Story 1 is the one that is edited. Story 2 embeds it."""

    def __init__(self):
        super().__init__({"*": self.answer})
        self.text = ""

    def answer(self, request):
        text = self.text
        escaped = text.replace("<", "&lt;")
        one = {"id": 1, "title": text, "blocks": [{"id": 7, "text": text}], "body": f"<p>{escaped}</p>", "notes": text}
        two = {"id": 2, "title": "Zzz", "related": one}
        path = request.url.path
        found = {"/api/stories": {"count": 2, "rows": [one, two]}, "/api/stories/1": one, "/api/stories/2": two}
        return found.get(path) or Response(status_code=404)


@pytest.fixture
def site(proxy):
    api = Stories()
    stories = {"list": "/api/stories", "item": "/api/stories/{id}", "shape": SHAPE, "fields": FIELDS}
    stories["embeds"] = {"related": "stories"}
    settings = {"resources": {"stories": stories}, "users": USERS, "cache": False, "apiPrefix": "/api/"}
    languages = ["en", {"locale": "de", "fallbackType": "fallback"}]
    clients = [proxy(api, **settings, languages=languages, **more) for more in ({}, {"dialect": "lang-fields"})]
    return api, *clients


def answers(client, maps):
    """Whether each kind of answer holds the translation, or goes by it."""
    item = client.get("/de/api/stories/1").json()
    texts = (item["title"], item["blocks"][0]["text"], item["body"], item["notes"])
    others = (client.get("/de/api/stories"), client.get("/de/api/stories/2"), maps.get("/api/stories/1?lang=all"))
    assert all(other.is_success for other in others)
    found = client.get("/de/api/stories", params={"q": GERMAN}).json()["rows"]
    return [*(GERMAN in text for text in texts), *(GERMAN in other.text for other in others), bool(found)]


def is_sorted_by_translation(client):
    """The translation comes after story 2's title, and a Latin original before it."""
    return [row["id"] for row in client.get("/de/api/stories?sort=title").json()["rows"]] == [2, 1]


@pytest.mark.parametrize("script", SCRIPTS)
def test_no_answer_holds_the_old_translation_unless_the_edit_was_cosmetic(site, script):
    api, client, maps = site
    words, space, *others = SCRIPTS[script]
    chance = random.Random(script)
    api.text = space.join(words)
    german = "Zzz" + GERMAN
    texts = {"title": german, "blocks[7].text": german, "body": f"<p>{german}</p>", "notes": german}
    client.put("/_gateway/translations/stories/1/de", json=texts, headers=EDITOR).raise_for_status()
    for _ in range(3):
        for edited in meaningful_edits(chance, words, *others):
            api.text = space.join(edited)
            assert not any(answers(client, maps)), api.text
            assert script != "Latin" or not is_sorted_by_translation(client)
        for api.text in cosmetic_edits(chance, words, space):
            assert all(answers(client, maps)), api.text
            assert is_sorted_by_translation(client)


STRUCK = '<span style="text-decoration:line-through">20</span>'


@pytest.mark.parametrize(
    ("before", "after", "is_served"),
    [
        ("Now 20 15", '<span class="new">Now</span> <b>20</b> 15', True),
        ("Now 20 15", f"Now {STRUCK} 15", False),
        (f"Now {STRUCK} 15", "Now 20 15", False),
        ("Dogs are not allowed", "Dogs are <span hidden>not</span> allowed", False),
        ("Pay <code>a</code> today", "Pay today", False),
        ("Drop <code>a</code> <code>b</code> and keep all", "Drop <code>a</code> and keep <code>b</code> all", False),
    ],
)
def test_markup_that_changes_what_a_paragraph_says(proxy, before, after, is_served):
    shop = Shop([{"id": 1, "body": f"<p>{before}</p>"}])
    client = proxy(shop, **stored_things(fields=[{"body": "html"}]), cache=False)
    client.put("/_gateway/translations/things/1/de", json={"body": f"<p>Zz {before}</p>"}, headers=EDITOR)
    shop.records[0]["body"] = f"<p>{after}</p>"
    assert ("Zz" in client.get("/de/api/things/1").text) == is_served
