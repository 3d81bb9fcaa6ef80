"""Whether the amounts in a translation are in the currencies of its original."""

import re
from collections.abc import Iterator
from functools import cache

from gateway.texts.qa.cldr import locale_of
from gateway.texts.qa.findings import Finding, Kind, Pair

_CODES = {
    "$": ("usd", "cad", "aud", "mxn", "ars", "brl"),
    "€": ("eur",),
    "£": ("gbp", "egp"),
    "¥": ("jpy", "cny"),
    "₹": ("inr", "pkr"),
    "₽": ("rub", "byn"),
    "₩": ("krw", "kpw"),
    "₺": ("try",),
    "₴": ("uah",),
    "₪": ("ils",),
    "chf": ("chf",),
}
"""The currencies that share each sign."""
_OTHER_SIGNS = {"$": "＄", "£": "￡", "¥": "￥元", "₩": "￦"}
_WORDS = {"euro": "€", "dollar": "$", "usd": "$", "eur": "€", "gbp": "£", "jpy": "¥", "chf": "chf"}
_SIGNS = {sign: sign for sign in _CODES} | {"＄": "$", "￡": "£", "￥": "¥", "￦": "₩"} | _WORDS
_SYMBOL = f"[{''.join(sign for sign in _SIGNS if len(sign) == 1)}]"
_WORD = "|".join(_WORDS)
_SIGN_OF_MONEY = re.compile(f"{_SYMBOL}|{_WORD}")
_AMOUNT = re.compile(
    rf"({_SYMBOL}|\b(?:usd|eur|gbp|jpy|chf))\s?(\d[\d.,]{{0,30}})"
    rf"|(?<![\d.,])(\d[\d.,]{{0,30}})\s?({_SYMBOL}(?!\w)|(?:{_WORD})(?=s?\b))"
)


def changed_currency(pair: Pair) -> Iterator[Finding]:
    """For texts in lower case. A sign may become the currency's code or name."""
    if not (_SIGN_OF_MONEY.search(pair.original) or _SIGN_OF_MONEY.search(pair.translation)):
        return
    before = _amounts(pair.original)
    after = _amounts(pair.translation)
    lost = [sign for sign in before if not _traces(sign, pair.qa.target).search(pair.translation)]
    added = [sign for sign in after if not _traces(sign, pair.qa.source).search(pair.original)]
    if lost and added:
        yield Finding(Kind.NUMBER, f"it has {added[0].upper()} where the original has {lost[0].upper()}")
    elif lost:
        yield Finding(Kind.NUMBER, f"it loses the currency {lost[0].upper()}")
    elif added:
        yield Finding(Kind.NUMBER, f"it adds the currency {added[0].upper()}")
    elif _has_moved(before, after):
        yield Finding(Kind.NUMBER, "it has an amount in another of the original's currencies")


def has_amount(text: str) -> bool:
    """Whether a text in lower case has a number beside a currency."""
    return _AMOUNT.search(text) is not None


def _amounts(text: str) -> dict[str, set[str]]:
    """The digits of each, by its currency's sign."""
    found: dict[str, set[str]] = {}
    for leading_sign, after_sign, before_sign, trailing_sign in _AMOUNT.findall(text):
        digits = re.sub(r"\D", "", after_sign or before_sign)
        found.setdefault(_SIGNS[leading_sign or trailing_sign], set()).add(digits)
    return found


def _has_moved(before: dict[str, set[str]], after: dict[str, set[str]]) -> bool:
    for sign, amounts in before.items():
        gone = amounts - after.get(sign, set())
        if any(gone & (others - before.get(other, set())) for other, others in after.items()):
            return True
    return False


@cache
def _traces(sign: str, tag: str) -> re.Pattern[str]:
    """Finds a currency's signs, codes and names."""
    signs = {sign, *_OTHER_SIGNS.get(sign, ""), *(word for word, meant in _WORDS.items() if meant == sign)}
    patterns = [*map(re.escape, signs), *(rf"\b{code}\b" for code in _CODES[sign])]
    for word in _words_for(_CODES[sign], tag):
        if word == word.upper():
            patterns.append(re.escape(word))
        elif len(word) > 2:
            patterns.append(rf"(?<![^\W\d]){re.escape(word[:4])}")
    return re.compile("|".join(patterns))


def _words_for(codes: tuple[str, ...], tag: str) -> set[str]:
    """Those that several of the currencies have in their names, as "dollar". If there are none, all."""
    from babel.numbers import get_currency_name

    locale = locale_of(tag)
    names = [
        " ".join(get_currency_name(code.upper(), count, locale) for count in (None, 1, 2, 5)).lower() for code in codes
    ]
    words = set(re.findall(r"[^\s\-・()]+", " ".join(names)))
    return {word for word in words if sum(word in name for name in names) > 1} or words
