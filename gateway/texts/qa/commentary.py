"""What a language model says around its translation."""

import re
from collections.abc import Iterator
from functools import cache

from gateway.model.locales import primary
from gateway.texts.qa.cldr import locale_of
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.sentences import sentences_of

_FENCES = ("```", "~~~")
_TRANSLATION = re.compile(
    r"translat|übersetz|tradu[cçizk]|tradott|vertaal|vertaling|översätt|oversæt|oversett|tłumacz|překlad|käännö|"
    r"fordítás|çeviri|terjemah|bản dịch|μετάφρασ|перев[оеі]д|переклад|превод|"
    r"ترجم|תרגום|अनुवाद|翻[訳译譯]|[訳译譯]文|번역|แปล"
)
_LEAD = re.compile(r"[^:：\n]{1,120}(?=[:：])")
_ASIDE = re.compile(r"[(\[（]([^()\[\]（）]{1,300})[)\]）]\W{0,3}$|\b(note:[^:]{1,300})$")
_COLON = re.compile("[:：]")
_IN_ENGLISH = re.compile(
    r"\W{0,3}(?:(?:sure|certainly|of course)[!,.]|here(?: is|['’]s| are| you go)\b|as an ai\b|"
    r"(?:i['’]m sorry|i am sorry|sorry),? (?:but )?i\b|i (?:cannot|can['’]t)\b|the translat)"
)
_APOLOGY = re.compile(
    r"\b(?:sorry|i apologi[sz]e|unfortunately|i (?:cannot|can['’]t)|(?:es )?tut mir leid|leider|ich kann|"
    r"(?:je suis )?désolée?|je ne peux|lo siento|no puedo|mi dispiace|non posso|desculpe|sinto muito|não posso|"
    r"entschuldigung|het spijt me|ik kan|przepraszam|nie mogę|извините|простите|к сожалению|я не могу)\b|"
    r"عذر|آسف|لا يمكنني|申し訳|すみません|很?抱歉|对不起|죄송"
)
_NOTE_WORDS = r"notes?|anmerkung|hinweis|remarque|nota|opmerking|uwaga|примечание|ملاحظة|注|注意|注記|참고"
_NOTE_WORD = re.compile(rf"\b(?:{_NOTE_WORDS})\b")
_NOTE = re.compile(rf"[(\[（.!?。\n][\s*_]{{0,4}}(?:{_NOTE_WORDS})[\s*_]{{0,3}}[:：]")
_HOPE_TO_HELP = re.compile(
    r"\b(?:hope|hoffe|espère|espero|spero|hoop|надеюсь).{1,40}(?:help|hilf|helf|aide|ayud|ajud|aiut|помо[жг])"
)
_JSON = re.compile(r"""\s*+(?:(?:\[\s*+)?\{\s*+["'][^"']++["']\s*+:|\[\s*+"(?:[^"\\]|\\.)*+"\s*+\]\s*+\Z)""")
_ENDS = 320
"""Characters at each end of a text."""


def added_commentary(pair: Pair) -> Iterator[Finding]:
    if any(fence in pair.translation and fence not in pair.original for fence in _FENCES):
        yield Finding(Kind.COMMENTARY, "it adds a code fence")
    if _JSON.match(pair.translation) and not _JSON.match(pair.original):
        yield Finding(Kind.COMMENTARY, "it is wrapped in JSON")
    elif _has_preamble(pair):
        yield Finding(Kind.COMMENTARY, "it begins with a remark that is no part of the translation")
    elif _is_refusal(pair):
        yield Finding(Kind.COMMENTARY, "it is a refusal to translate")
    elif _has_afterword(pair) or _has_note(pair) or _has_farewell(pair):
        yield Finding(Kind.COMMENTARY, "it ends with a remark that is no part of the translation")


def _has_preamble(pair: Pair) -> bool:
    """Such as "Here is the translation:", in any language, or "German:"."""
    start = pair.translation[:_ENDS].lower()
    if _IN_ENGLISH.match(start) and primary(pair.qa.target) != "en":
        return start[:20] != pair.original[:20].lower()
    lead = _LEAD.match(start)
    if lead is None or len(_COLON.findall(pair.translation)) <= len(_COLON.findall(pair.original)):
        return False
    if lead[0].strip("*_ ").rpartition(" ")[2] in _names_of(pair.qa.target) and lead[0].count(" ") < 3:
        return not _mentions_language(pair)
    mentions = len(_TRANSLATION.findall(pair.original[:_ENDS].lower()))
    return _TRANSLATION.search(lead[0]) is not None and len(_TRANSLATION.findall(start)) > mentions


def _mentions_language(pair: Pair) -> bool:
    name = locale_of(pair.qa.source).languages.get(primary(pair.qa.target), "")
    return name.lower() in pair.original[:_ENDS].lower()


def _has_afterword(pair: Pair) -> bool:
    """Such as "(Translated from English)"."""
    end = pair.translation[-_ENDS:].lower()
    if "(" not in end and "[" not in end and "（" not in end and "note:" not in end:
        return False
    aside = _ASIDE.search(end)
    if aside is None or not _TRANSLATION.search(aside[0]):
        return False
    original_end = pair.original[-_ENDS:].lower()
    return not (_ASIDE.search(original_end) or _TRANSLATION.search(original_end))


def _is_refusal(pair: Pair) -> bool:
    """It begins with an apology and speaks of translating, and the original does neither."""
    start = pair.translation[:_ENDS].lower()
    if not (_APOLOGY.match(start) and _TRANSLATION.search(start)):
        return False
    original = pair.original.lower()
    return not (_APOLOGY.search(original) or _TRANSLATION.search(original))


def _has_note(pair: Pair) -> bool:
    """Such as "(Note: this may also mean ships.)"."""
    if len(_COLON.findall(pair.translation)) <= len(_COLON.findall(pair.original)):
        return False
    return bool(_NOTE.search(pair.translation[-_ENDS:].lower())) and not _NOTE_WORD.search(pair.original.lower())


def _has_farewell(pair: Pair) -> bool:
    """Such as "I hope this helps!", as a sentence more than the original has."""
    if not _HOPE_TO_HELP.search(pair.translation[-_ENDS:].lower()):
        return False
    if _HOPE_TO_HELP.search(pair.original[-_ENDS:].lower()):
        return False
    return len(sentences_of(pair.translation, pair.qa.target)) > len(sentences_of(pair.original, pair.qa.source))


@cache
def _names_of(tag: str) -> set[str]:
    """In English and in itself."""
    names = (locale_of(own).languages.get(primary(tag)) for own in ("en", tag))
    return {name.lower() for name in names if name}
