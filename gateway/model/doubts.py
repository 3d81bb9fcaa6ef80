"""Why a machine's translation may not be published without a person's look at it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from unicodedata import east_asian_width

from gateway.model.codes import plain
from gateway.model.faults import PLACEHOLDER, faults

REUSE = "reuse"
"""Stands for the engine in the mark of a text that was copied from a person's translation elsewhere."""

_URL = r"(?:https?://|\bwww\.)[!#-&*-;=?-Z\\^-~]*[A-Za-z0-9/=#_-]"
_EMAIL = r"(?<![A-Za-z0-9._+-])[A-Za-z0-9._+-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+"
# `\w` would take a whole sentence for one name, in a script without spaces.
_IN_NAME = r"[0-9A-Za-z_\u00c0-\u052f]"
_NAME = rf"{_IN_NAME}+(?:[./-]{_IN_NAME}+)*"
# Any other ending may be a sentence that lacks the space before it.
_ENDINGS = (
    "txt|md|pdf|rtf|docx?|xlsx?|pptx?|od[tsp]|epub|csv|json|xml|ya?ml|toml|ini|conf|html?|css|js|php|py|sh|sql|"
    "png|jpe?g|gif|svg|webp|mp[34]|wav|mov|zip|tar|gz|exe|dmg|apk|com|org|net|edu|gov"
)
_FILE_OR_HOST = rf"(?<!{_IN_NAME})(?<!{_IN_NAME}[./-]){_NAME}\.(?:{_ENDINGS})(?!{_IN_NAME})"
_MARKED_NAME = rf"""(?<![^\s(\["'“‘„«>/])[:$@#](?![0-9]){_NAME}"""
_SHORTCODES = (
    r"\[/[A-Za-z][\w-]*\]",
    r"\[[A-Za-z][\w-]*(?:\s+[\w-]+){0,3}=[^\[\]]*\]",
    r"\[[A-Za-z][\w-]*\s*/\]|\[[a-z][a-z0-9-]*_[\w-]+\]",
    # A word in brackets is prose, unless it is closed.
    r"\[(?P<shortcode>[A-Za-z][\w-]*)(?:\s[^\[\]]*)?\](?=.{0,2000}?\[/(?P=shortcode)\])",
)
_FIXED = (
    r"<!--.*?-->|</?[A-Za-z][^<>]*>",
    r"&(?:[A-Za-z][A-Za-z0-9]{1,31}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});",
    _URL,
    _EMAIL,
    *_SHORTCODES,
    r"[$%]\{[\w.]+\}|\{\}",
    PLACEHOLDER.pattern,
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]",
)
_ADDRESS = re.compile(f"{_URL}|{_EMAIL}|{_FILE_OR_HOST}")
_MARKUP = re.compile(r"<[A-Za-z/!?][^<>]{0,40}>?|javascript:", re.IGNORECASE)
_STRAY_CODE = re.compile(r"</?[gx]\b")
_SENTENCE_END = re.compile(r"[.!?…؟।。！？][\s\"'”’»«)\]」』]*$")
_SHORT = 30


@lru_cache(maxsize=32)
def fixed_parts(keep: tuple[str, ...] = ()) -> re.Pattern[str]:
    """Finds what no engine may change: tags, entities, addresses, placeholders, names, and the terms to keep."""
    terms = sorted(keep, key=len, reverse=True)
    # The first that matches wins. A phrase may begin with a file's name, and that with a word.
    phrases = [_as_word(t) for t in terms if " " in t]
    words = [_as_word(t) for t in terms if " " not in t]
    return re.compile("|".join((*_FIXED, *phrases, _MARKED_NAME, _FILE_OR_HOST, *words)), re.DOTALL)


def _as_word(term: str) -> str:
    """A pattern for the term as a whole word."""
    letter = r"[0-9A-Za-z\u00c0-\u052f]"
    start = f"(?<!{letter})" if _needs_boundary(term[0]) else ""
    end = f"(?!{letter})" if _needs_boundary(term[-1]) else ""
    return start + re.escape(term) + end


def _needs_boundary(character: str) -> bool:
    """Scripts without capitals may have no spaces either, so only a cased letter or a digit needs one."""
    return character.isdigit() or character.lower() != character.upper()


def doubts(original: str, translation: str, keep: tuple[str, ...] = ()) -> list[str]:
    """For coded texts. Each reason is a clause such as "it looks cut short"."""
    before = plain(original)
    after = plain(translation)
    if added := Counter(_MARKUP.findall(after)) - Counter(_MARKUP.findall(before)):
        is_code = _STRAY_CODE.match(next(iter(added)))
        return ["it has a code that is unknown, repeated or out of order" if is_code else "it adds markup or a script"]
    if any(address.lower() not in before.lower() for address in _ADDRESS.findall(after)):
        return ["it adds an address or a file name"]
    return faults(original, translation) or [*_lost_parts(before, after, keep), *odd_length(before, after)]


def _lost_parts(before: str, after: str, keep: tuple[str, ...]) -> Iterator[str]:
    for part, count in Counter(match[0] for match in fixed_parts(keep).finditer(before)).items():
        if after.count(part) < count:
            yield f"it loses {part[:40]}"


def odd_length(before: str, after: str) -> Iterator[str]:
    """The doubt about the length of a translation, if there is one. For plain texts."""
    old = before.splitlines()
    new = after.splitlines()
    lines: Sequence[tuple[str, str]] = list(zip(old, new, strict=True)) if len(old) == len(new) else [(before, after)]
    if any(_is_cut(*pair) for pair in lines):
        yield "it looks cut short"
    elif _width(after) > 3 * _width(before) + 2 * _SHORT:
        yield "it is far longer than the original"


def _is_cut(before: str, after: str) -> bool:
    """Languages differ in length, so a text that still ends as a sentence may be much shorter."""
    if (width := _width(before)) < _SHORT:
        return False
    if _SENTENCE_END.search(before[-20:]) and not _SENTENCE_END.search(after[-20:]):
        least_share = 0.75
    else:
        least_share = 0.55 if width > 6 * _SHORT else 0.35
    return _width(after) < least_share * width


def _width(text: str) -> float:
    """A Chinese, Japanese or Korean character says about as much as two or three letters."""
    return len(text) if text.isascii() else sum(2.5 if east_asian_width(c) == "W" else 1 for c in text)
