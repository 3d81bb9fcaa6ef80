"""Decides whether a unit's source is a place's original, also with another host or other codes."""

import html
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gateway.files.markup import without_markup
from gateway.files.review import Unusable, comparable, translation_in
from gateway.files.units import Unit, as_text
from gateway.model.codes import Role, Token, merged
from gateway.model.fields import Fields

_ADDRESS = re.compile(r"""https?://[^\s<>"'\\()\[\]]*[^\s<>"'\\()\[\].,;:!?]""")


class Fitted(NamedTuple):
    value: Any
    """The unit's target, as the place needs it."""
    relinked: Callable[[str], str]
    """Gives any other text of the unit the place's addresses."""


def gist(value: Any) -> str:
    """Equal for all texts that may fit each other. It has no markup, addresses or spaces."""
    text = _ADDRESS.sub("", without_markup(html.unescape(as_text(value))))
    return unicodedata.normalize("NFC", "".join(text.split()))


def gist_of(unit: Unit) -> str:
    return gist(_words(unit.inline[0]) if unit.inline else unit.source)


def fitted(unit: Unit, fields: Fields, key: str, original: Any, *, is_own: bool = False) -> Fitted | None:
    """None if the unit is for another text. Raises Unusable where it is for this one, but damaged.

    `is_own` says that the place is in the record from which the unit came.
    """
    present = as_text(original)
    for form in _forms(_without_padding(unit, present), is_segment=fields.is_segment(key)):
        relinked = _relinking(form, present, is_own=is_own)
        if relinked is None:
            continue
        if form.inline:
            source, target = ([_relinked_token(token, relinked) for token in tokens] for tokens in form.inline)
            own = replace(form, source=original, inline=(source, target))
            if not _has_codes_of(own, fields, key, original):
                continue
        elif comparable(relinked(as_text(form.source))) == comparable(present):
            own = replace(form, source=original, target=relinked(as_text(form.target)))
        else:
            continue
        return Fitted(translation_in(own, fields, key, original).value, relinked)
    return None


def _without_padding(unit: Unit, present: str) -> Unit:
    """A unit may have the space that stood between it and the next sentence in another document."""
    if type(unit.source) is not str or type(unit.target) is not str:
        return unit
    if unit.source == unit.source.strip(" ") or present != present.strip():
        return unit
    inline = unit.inline and (_stripped(unit.inline[0]), _stripped(unit.inline[1]))
    return replace(unit, source=unit.source.strip(" "), target=unit.target.strip(" "), inline=inline)


def _stripped(tokens: Sequence[Token]) -> list[Token]:
    result = list(tokens)
    if result and result[0].role is Role.TEXT:
        result[0] = Token(Role.TEXT, result[0].value.lstrip(" "))
    if result and result[-1].role is Role.TEXT:
        result[-1] = Token(Role.TEXT, result[-1].value.rstrip(" "))
    return merged(result)


def _forms(unit: Unit, *, is_segment: bool) -> list[Unit]:
    """With the markup that the file gives, with the place's, and last with none."""
    if not unit.inline:
        return [unit]
    source, target = unit.inline
    bare = replace(unit, source=_words(source), target=_words(target), inline=None)
    has_markup = unit.source != bare.source and not is_segment
    return [replace(unit, inline=None), unit, bare] if has_markup else [unit, bare]


def _has_codes_of(unit: Unit, fields: Fields, key: str, original: Any) -> bool:
    """Whether the unit's source, taken for its own translation, gives the original."""
    source, _ = unit.inline or ((), ())
    try:
        value = translation_in(replace(unit, inline=(source, source)), fields, key, original).value
    except Unusable:
        return False
    return comparable(html.unescape(value)) == comparable(html.unescape(original))


def _words(tokens: Sequence[Token]) -> str:
    return "".join(token.value for token in tokens if token.role is Role.TEXT)


def _relinked_token(token: Token, relinked: Callable[[str], str]) -> Token:
    return Token(Role.TEXT, relinked(token.value)) if token.role is Role.TEXT else token


def _relinking(unit: Unit, present: str, *, is_own: bool) -> Callable[[str], str] | None:
    """None where an address differs that the target does not repeat. In its own record, the host may differ anyway."""
    source = " ".join(token.value for token in unit.inline[0]) if unit.inline else as_text(unit.source)
    before = _ADDRESS.findall(source)
    after = _ADDRESS.findall(present)
    if before == after or len(before) != len(after):
        return str
    addresses = dict(zip(before, after, strict=True))
    in_target = set(_ADDRESS.findall(as_text(unit.target)))
    origins = {}
    for old, new in addresses.items():
        has_moved = old.removeprefix(_origin(old)) == new.removeprefix(_origin(new))
        if not (old == new or old in in_target or (has_moved and is_own)):
            return None
        if has_moved:
            origins[_origin(old)] = _origin(new)

    def moved(match: re.Match[str]) -> str:
        origin = _origin(match[0])
        return addresses.get(match[0]) or origins.get(origin, origin) + match[0].removeprefix(origin)

    return lambda text: _ADDRESS.sub(moved, text)


def _origin(address: str) -> str:
    return "/".join(re.split("[/?#]", address, maxsplit=3)[:3])
