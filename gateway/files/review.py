"""The checks that a unit must pass, whether it is imported or served from its file."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from gateway.files.markup import restored
from gateway.files.units import Key, Reading, Unit, as_text, typed
from gateway.model.codes import Role, Token, escape, is_name, spelled
from gateway.model.fields import Fields
from gateway.model.source import Translation
from gateway.texts.qa.encoding import LOST, has_lost_characters, shares_a_loss
from gateway.texts.qa.harm import harm


class Unusable(Exception):
    """A unit that a tool has damaged. The message is a clause about it."""


class Forbidden(Unusable):
    """A unit that would harm the API's clients."""


def key_fault(key: Key, reading: Reading) -> str | None:
    if key.resource not in reading.fields:
        return "there is no such resource with translatable fields"
    return None if key.field in reading.fields[key.resource] else f"{key.resource} has no such translatable field"


def comparable(value: Any) -> str:
    """Equal for originals that differ only in what tools do not keep: spaces, and the composition of accents."""
    return unicodedata.normalize("NFC", " ".join(as_text(value).split()))


def fault_of(unit: Unit) -> str:
    """Why its target cannot be used, whatever it is for."""
    if not unit.fault and has_lost_characters(unit.source, unit.target):
        return LOST
    return unit.fault


def translation_in(unit: Unit, fields: Fields, key: str, present: Any) -> Translation:
    """The unit's target and source, in the form of the upstream's `present` value. That is None if it is not known."""
    if fault := fault_of(unit):
        raise Unusable(fault)
    is_segment = fields.is_segment(key)
    if unit.inline:
        value = _with_markup(*unit.inline, present, is_segment)
        original = present
    else:
        like = unit.source if present is None else present
        value = typed(unit.target, like)
        original = typed(unit.source, like)
    if type(original) is type(present) is str and original != present and comparable(original) == comparable(present):
        original = present
    if shares_a_loss(present, original, value):
        raise Unusable(LOST)
    if value is None:
        raise Unusable("its translation is null")
    known = original if present is None else present
    text_format = fields.format_of(key)
    like = original if text_format and original is not None else known
    for finding in harm(text_format, "" if is_segment else like, value):
        advice = "; write it as JSON" if not text_format and isinstance(like, list | dict) else ""
        raise Forbidden(finding.clause + advice)
    return Translation(value, original)


def _with_markup(source: Sequence[Token], target: Sequence[Token], present: Any, is_segment: bool) -> str:
    if is_segment:
        source, target = ([_as_coded(token) for token in tokens] for tokens in (source, target))
    if type(present) is not str or (text := restored(source, target, present, is_segment)) is None:
        raise Unusable("the file does not say what its inline codes stand for, and they do not fit the original")
    return text


def _as_coded(token: Token) -> Token:
    if token.role is Role.TEXT:
        return Token(Role.TEXT, escape(token.value))
    return Token(Role.TEXT, spelled(token)) if is_name(token.value) else token
