"""Coded text: words with numbered codes in place of inline markup, as in `See <a1>all <b2>notes</b2></a1>.<br3/>`.

`<`, `>` and `&` are ordinary characters. Only where text would read as a code is its `<` written `&lt;`, as in
`&lt;b1>`. Text that would read as that escape has its `&` written `&amp;` in turn.
"""

import re
from collections.abc import Iterable
from enum import Enum
from itertools import groupby
from typing import NamedTuple

ESSENTIAL = {"a": "link", "img": "image", "obj": "embedded object", "code": "inline code", "keep": "fixed text"}
"""The kinds of code that a translation must keep, and what to call them."""

_NAME = "[a-z]{1,20}[1-9][0-9]{0,6}"
_REST = f"(?=/{_NAME}>|{_NAME}/?>)"
_CODE = re.compile(f"<(?:/({_NAME})|({_NAME})(/?))>")
_TO_ESCAPE = re.compile(f"(?:<|&((?:amp;)*+lt;)){_REST}")
_ESCAPED = re.compile(f"&(?:lt;|amp;((?:amp;)*+lt;)){_REST}")
_VISIBLE = re.compile(r"[^\s\x00-\x1f\u00ad\u200b-\u200f\u2060\ufeff]")


class Code(NamedTuple):
    """One piece of a segment's inline markup."""

    name: str
    """Lower-case letters for the kind, then a number that is counted within the segment: `a1`, `b2`, `br3`."""
    opening: str
    """The markup in the format's own spelling. For a single code, all of it."""
    closing: str | None = None
    """None for a single code."""

    @property
    def paired(self) -> bool:
        return self.closing is not None

    @property
    def essential(self) -> bool:
        return kind_of(self.name) in ESSENTIAL


class Role(Enum):
    TEXT = "text"
    OPEN = "open"
    CLOSE = "close"
    SINGLE = "single"


class Token(NamedTuple):
    role: Role
    value: str
    """The literal text, or the code's name."""


def kind_of(name: str) -> str:
    return name.rstrip("0123456789")


def is_name(name: str) -> bool:
    return re.fullmatch(_NAME, name) is not None


def has_text(text: str) -> bool:
    """Whether there is more than white space and invisible characters."""
    return _VISIBLE.search(text) is not None


def has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def tokenize(coded: str) -> list[Token]:
    """Any string can be read. The codes are as written, so they may be unknown or badly nested."""
    tokens = []
    position = 0
    for match in _CODE.finditer(coded):
        if match.start() > position:
            tokens.append(Token(Role.TEXT, _unescape(coded[position : match.start()])))
        closed, name, slash = match.groups()
        tokens.append(Token(Role.CLOSE, closed) if closed else Token(Role.SINGLE if slash else Role.OPEN, name))
        position = match.end()
    if position < len(coded):
        tokens.append(Token(Role.TEXT, _unescape(coded[position:])))
    return tokens


def untokenize(tokens: Iterable[Token]) -> str:
    """The inverse of `tokenize`."""
    return "".join([escape(token.value) if token.role is Role.TEXT else spelled(token) for token in merged(tokens)])


def plain(coded: str) -> str:
    """The visible text. A line break counts as a space, and other codes as nothing."""
    if "<" not in coded:
        return _unescape(coded)
    words = []
    for role, value in tokenize(coded):
        if role is Role.TEXT:
            words.append(value)
        elif kind_of(value) == "br":
            words.append(" ")
    return "".join(words)


def escape(text: str) -> str:
    """Literal text as coded text."""
    if ">" not in text:
        return text
    return _TO_ESCAPE.sub(lambda match: f"&amp;{match[1]}" if match[1] else "&lt;", text)


def spelled(code: Token) -> str:
    if code.role is Role.CLOSE:
        return f"</{code.value}>"
    return f"<{code.value}>" if code.role is Role.OPEN else f"<{code.value}/>"


def merged(tokens: Iterable[Token]) -> list[Token]:
    """With neighbouring texts joined, and empty ones left out."""
    result: list[Token] = []
    for is_text, group in groupby(tokens, lambda token: token.role is Role.TEXT):
        if not is_text:
            result += group
        elif text := "".join([token.value for token in group]):
            result.append(Token(Role.TEXT, text))
    return result


def _unescape(text: str) -> str:
    if "lt;" not in text:
        return text
    return _ESCAPED.sub(lambda match: f"&{match[1]}" if match[1] else "<", text)
