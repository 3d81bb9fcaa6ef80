"""Readers' searches and the admin page's find the same texts."""

import unicodedata

import pytest

from tests.admin.translator import Translator
from tests.support.shapes import KINDS, ShapedShop
from tests.support.shop import EDITOR, USERS, Shop, stored_things, things

# By language: each search with the texts that it finds. The other searches' texts are those that it must not find.
FOUND = {
    "ja": {
        "バス": ["バス", "ﾊﾞｽ", unicodedata.normalize("NFD", "ばす")],
        "ぱす": ["パス"],
        "ハ": ["ハス"],
        "ｔｖ２": ["TV2"],
        "葛飾": ["葛\U000e0100飾"],
    },
    "th": {
        "ข้าว": ["ข้าว"],
        "ข่าว": ["ข่าว"],
        "ขาว": ["ขาว"],
        "2567": ["๒๕๖๗"],
        "น้ำ": ["น้ำ"],
        "าม": ["งาม"],
        "ทำ": ["ทำมือ"],
    },
    "lo": {"ເຂົ້າ": ["ເຂົ້າ"], "ເຂົ່າ": ["ເຂົ່າ"]},
    "vi": {"bán": ["BÁN"], "bàn": ["bàn"], "ban": ["ban"], "hoà": ["hòa", "hoà"]},
    "hi": {"कर्म": ["कर्म"], "करम": ["करम"], "जरा": ["ज़रा"], "42": ["४२"]},
    "ko": {"하": ["하나"], "한": [unicodedata.normalize("NFD", "한국")]},
    "ar": {
        "مدرسه": ["مدرسة", "مَدْرَسَة"],
        "كتاب": ["کتاب", "كتـــاب"],
        "2024": ["٢٠٢٤", "۲۰۲۴"],
        "١٩٩٩": ["1999"],
        "احمد": ["أحمد"],
        "مستشفي": ["مستشفى"],
    },
    "fa": {"ميخواهم": ["می\u200cخواهم"], "خانه\u200cها": ["خانهها"], "كيك": ["کیک"]},
    "he": {"שלום": ["שָׁלוֹם", "\u200fשל\u200fום"]},
    "de": {
        "Mueller": ["Müller", "Mueller"],
        "Müller": ["Müller", "Mueller", "Muller"],
        "muller": ["Müller", "Muller"],
        "GROESSE": ["Größe"],
        "Ende": ["Ende"],
        "haende": ["Hände"],
        "er zahlen": ["Steuer\u00a0 zahlen"],
        "Dampfschiff": ["Dampf\u00adschiff"],
        "e-mail": ["E\u2011Mail"],
        "l'or": ["l’or"],
    },
    "fr": {"Mueller": ["Mueller"], "muller": ["Müller"], "coeur": ["Cœur"]},
    "sv": {"har": ["har"], "här": ["HÄR"]},
}


def texts_of(code):
    return list(dict.fromkeys(text for texts in FOUND[code].values() for text in texts))


def languages(code):
    return ["en", {"locale": code, "fallbackType": "fallback"}]


@pytest.mark.parametrize("code", FOUND)
def test_what_a_reader_finds(proxy, code):
    shop = ShapedShop(KINDS["drf"], [{"id": n, "title": text} for n, text in enumerate(texts_of(code))], [])
    client = proxy(shop, languages=languages(code), resources=things(shape="drf"))

    def found(words):
        answer = client.get(f"/{code}/api/things", params={"search": f'"{words}"', "page_size": 50})
        return [record["title"] for record in answer.json()["results"]]

    assert {words: found(words) for words in FOUND[code]} == FOUND[code]


@pytest.mark.parametrize("code", ["ja", "th", "vi", "ar", "de"])
def test_a_translator_finds_the_same(proxy, code):
    texts = dict(zip("abcdefghijklmnop", texts_of(code), strict=False))
    shop = Shop([{"id": key, "title": "Thing"} for key in texts])
    client = proxy(shop, languages=languages(code), **{**stored_things(), "users": USERS[:1]})
    for key, text in texts.items():
        assert client.put(
            f"/_gateway/translations/things/{key}/{code}", json={"title": text}, headers=EDITOR
        ).is_success
    ana = Translator(client, locale=code)
    ana.counts()

    def in_plain_list(words):
        return [texts[row["id"]] for row in ana.ask("texts", search=words, only="translated")["texts"]]

    assert {words: [texts[key] for key in ana.ids(search=words)] for words in FOUND[code]} == FOUND[code]
    assert {words: in_plain_list(words) for words in FOUND[code]} == FOUND[code]
    words = next(iter(FOUND[code]))
    assert [row["found"] for row in ana.ask("record", id="a", search=words)["rows"]] == [True]


def test_the_originals_are_searched_by_their_own_language(proxy):
    shop = Shop([{"id": 1, "title": "Müller"}, {"id": 2, "title": "Bär"}])
    client = proxy(shop, languages=["de", "sv"], **{**stored_things(), "users": USERS[:1]})
    ana = Translator(client, locale="sv")
    ana.counts()
    assert [ana.ids(search=words) for words in ("mueller", "bar", "bär")] == [["1"], ["2"], ["2"]]


def test_the_stored_words_are_made_again_when_the_folding_changes(proxy, stage, monkeypatch):
    shop = Shop([{"id": 1, "title": "Chair"}])
    with monkeypatch.context() as former:
        former.setattr("gateway.lists.folding.VERSION", 0)
        former.setattr("gateway.translating.editor.words.folded", lambda text, tag: text.replace("Chair", "other"))
        client = proxy(shop, **stored_things())
        assert (Translator(client).counts(), Translator(client).ids(search="chair")) == ({"missing": 1}, [])
        stage.run(client.gateway.close())
    ana = Translator(proxy(shop, **stored_things()))
    assert (ana.counts(), ana.ids(search="chair")) == ({"missing": 1}, ["1"])
