"""Whether an edit leaves what a text says as it was: it is only cosmetic, or mends a typo or two."""

import html
import re
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from gateway.model.codes import Role, kind_of, spelled, tokenize
from gateway.model.segments import Segment
from gateway.texts.comparing import UNSPACED, windows

_MOST_TYPOS = 2
_SHORTEST_WITH_A_TYPO = 5
_LONGEST_ABBREVIATION = 4

_MEANINGFUL_CODES = ("s", "sup", "sub", "code", "keep", "obj")
"""Struck-through text, exponents, and the codes that stand for words of their own."""
_ANSWERS = ("no", "non", "nein", "não", "нет", "لا", "不")
"""The comma in "No, dogs are allowed" is no cosmetic one."""
_DASHES = "\\-\u2010-\u2015\u2212\uff0d"
_SINGLE_QUOTES = "'‘’‚‛‹›′ʼ`´"
_DOUBLE_QUOTES = '"“”„‟«»″「」『』〝〞＂'
_STOPS = ".,…。、，．،۔।｡､"
_UNSEEN = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_TOKEN = re.compile(
    rf"""
      (?P<exact>
        </?[A-Za-z!][^<>]{{0,2000}}>                    # a tag
      | \{{[\w.]{{1,80}}\}} | %[A-Za-z]\b               # a placeholder
      | (?:https?://|\bwww\.|(?<![^\s(])/(?=\w))[!-~]{{0,2000}}[\w/=]  # an address
      | (?<![\w.+-])[\w.+-]{{1,80}}@[\w-]+(?:\.[\w-]+)+
      )
    | (?P<number>
        (?:(?<![^\W{UNSPACED}])(?<![{_DASHES}])[{_DASHES}])?   # a minus, and no dash between two numbers
        (?:(?<![\w{_STOPS}])[.,])?
        \d+(?:[.,'’．，،٫٬]\d+|\s\d{{3}}(?!\d))*
      )
    | (?P<word>[^\W\d_{UNSPACED}]+)
    | (?P<dash>[{_DASHES}]+)
    | \S | \n
    """,
    re.VERBOSE,
)
# Where `mW` and `MW` differ.
_UNIT = re.compile(
    r"[kmgtpµμnz]?(?:[wva]h?|[glmsjnkftbhcω]|hz|bits?|bps|ib|pa|mol|cal|sv|gy|ev|va)"
    r"|[кмгт]?(?:вт|гц|бит|па|дж|ом|[вагмлсб])ч?"
)
_BETWEEN_WORDS = re.compile(r"(?<=[^\W\d])\s(?=[^\W\d]+\s)|(?<=[。>])")
# Beside a part of a code, a file's name or a host.
_BEFORE_CODE = re.compile(r"(?:[\d_@#]|\w\.)$")
_AFTER_CODE = re.compile(r"[\d_@#]|\.[a-z]")
_CONCEALING = re.compile(r"line-through|strike|\shidden[\s=>]|display:\s*none", re.IGNORECASE)
_ROMAN = re.compile("[ivxlcdm]+")


class _Word(NamedTuple):
    """A word, a number or a sign."""

    form: str
    """Equal for two that differ only cosmetically."""
    may_be_mistyped: bool = False


def says_the_same(before: Any, after: Any, *, is_segment: bool) -> bool:
    """Arrays and objects must have the same members, and go by their strings."""
    # A span that is gone may have struck its words through, or hidden them.
    if is_segment and str(before).count("<span") > str(after).count("<span"):
        return False
    typos = 0
    for old, new in _leaves(before, after):
        if type(old) is not str or type(new) is not str:
            return False
        for one, other in zip_longest(_words(old, is_segment), _words(new, is_segment), fillvalue=_Word("")):
            if one.form != other.form:
                typos += 1
                if typos > _MOST_TYPOS or not _is_typo(one, other):
                    return False
    return True


def conceals_words(segment: Segment) -> bool:
    """Whether an attribute strikes some of its words through or hides them, which its coded text does not show."""
    return any(code.paired and _CONCEALING.search(code.opening) for code in segment.codes)


def _leaves(before: Any, after: Any) -> Iterator[tuple[Any, Any]]:
    """The pairs of values that differ, as deep as both have the same members."""
    if type(before) is type(after) is list and len(before) == len(after):
        for pair in zip(before, after, strict=True):
            yield from _leaves(*pair)
    elif type(before) is type(after) is dict and before.keys() == after.keys():
        for name in before:
            yield from _leaves(before[name], after[name])
    elif before != after or isinstance(before, bool) != isinstance(after, bool):
        yield before, after


def _words(text: str, is_segment: bool) -> Iterator[_Word]:
    """Without spaces, commas and full stops."""
    text = _without_plain_markup(text) if is_segment else html.unescape(text)
    begins_sentence = True
    last = ""
    for start, end in _stretches(text):
        stretch = unicodedata.normalize("NFC", _UNSEEN.sub("", text[start:end]))
        for match in _TOKEN.finditer(stretch):
            token = match[0]
            if match.lastgroup == "word":
                yield _word(match, begins_sentence, follows_number=last[-1:].isdigit())
            elif token in ",，、،" and last.lower() in _ANSWERS:
                yield _Word(",")
            elif token not in _STOPS and token != "\n":
                yield _Word(_form(match))
            if token == ".":
                # "Dr. Miller" begins no sentence.
                begins_sentence = not (last.istitle() and len(last) <= _LONGEST_ABBREVIATION)
            elif match.lastgroup in ("word", "number") or token in ",:;":
                begins_sentence = False
            elif token in "!?":
                begins_sentence = True
            last = token


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    """They end between two words, so that no number or tag is cut in two."""
    start = 0
    for _, end in windows(text):
        gap = _BETWEEN_WORDS.search(text, end, end + 2000)
        if gap and gap.start() > start:
            yield start, gap.start()
            start = gap.start()
    yield start, len(text)


def _without_plain_markup(coded: str) -> str:
    """The codes that mean something stay, without their numbers."""
    parts = []
    for token in tokenize(coded):
        kind = kind_of(token.value)
        if token.role is Role.TEXT:
            parts.append(token.value)
        elif kind in _MEANINGFUL_CODES:
            parts.append(spelled(token._replace(value=kind)))
        elif token.role is Role.SINGLE:
            parts.append(" ")
    return "".join(parts)


def _word(match: re.Match[str], begins_sentence: bool, *, follows_number: bool) -> _Word:
    word = match[0]
    lower = word.lower()
    is_mixed = word not in (lower, word.upper(), word.title())
    before = match.string[max(0, match.start() - 2) : match.start()]
    is_flag = len(word) == 1 and before == " -"
    if is_flag or ((follows_number or is_mixed) and _UNIT.fullmatch(lower)):
        return _Word(word)
    is_in_code = _BEFORE_CODE.search(before) or _AFTER_CODE.match(match.string, match.end())
    is_name = word != lower and not (begins_sentence and word.istitle())
    has_case = lower != word.upper()
    is_long = len(word) >= _SHORTEST_WITH_A_TYPO
    return _Word(lower, is_long and has_case and not (is_name or is_in_code or _ROMAN.fullmatch(lower)))


def _form(match: re.Match[str]) -> str:
    token = match[0]
    if match.lastgroup == "number":
        return re.sub(r"\s", " ", re.sub(f"^[{_DASHES}]", "-", token))
    if match.lastgroup == "dash":
        return "-"
    if token in _SINGLE_QUOTES or token in _DOUBLE_QUOTES:
        # Feet are no inches.
        is_unit = match.string[match.start() - 1 : match.start()].isdigit()
        return "'" if is_unit and token in _SINGLE_QUOTES else '"'
    return token


def _is_typo(one: _Word, other: _Word) -> bool:
    """Two neighbours after the first letter are swapped, or a letter is doubled."""
    if not (one.may_be_mistyped and other.may_be_mistyped):
        return False
    short, long = sorted((one.form, other.form), key=len)
    at = next((at for at, (a, b) in enumerate(zip(short, long, strict=False)) if a != b), len(short))
    if len(short) == len(long):
        return at > 0 and short[at:] == long[at : at + 2][::-1] + long[at + 2 :]
    return at > 0 and long[at] == long[at - 1] and short[at:] == long[at + 1 :]
