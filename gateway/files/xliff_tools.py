"""How Phrase and memoQ spell the codes and states of an XLIFF file that they have taken in."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from gateway.model.codes import Role, Token

_PHRASE_MARK = re.compile(r"\{(?P<open>\w{1,4}|[\^_])>|<(?P<close>\w{1,4}|[\^_])\}|\{(?P<single>[1-9][0-9]{0,3})\}")
_PHRASE_ROLES = {"open": Role.OPEN, "close": Role.CLOSE, "single": Role.SINGLE}
_WRAPPED = re.compile(r"""\{\}$|</(?:g|pc)>$|<(?:g|pc|x|ph|bx|ex|sc|ec|bpt|ept)\s[^<>]*\b(?:id|startRef)=|</?mq:""")


def phrase_confirmation(unit: Element) -> bool | None:
    """Whether a person has confirmed the unit, at any step of the workflow. None if it is not Phrase's."""
    level = next((value for name, value in unit.items() if name.endswith("}confirmed")), None)
    return None if level is None else level not in ("0", "false", "")


def has_phrase_marks(unit: Element, is_segment: bool) -> bool:
    """Phrase writes codes into the text, as in `{1>the map<1}{2}`. By itself, `{1}` may as well be a placeholder."""
    if phrase_confirmation(unit) is None and not any("memsource.com" in name for name in unit.attrib):
        return False
    source = unit.findtext("source", "")
    singles = [match["single"] for match in _PHRASE_MARK.finditer(source)]
    is_declared = unit.find("{*}tunit-metadata/{*}mark") is not None
    return is_segment or is_declared or not all(singles) or "{0}" not in source


def phrase_tokens(text: str) -> Iterator[Token]:
    position = 0
    for match in _PHRASE_MARK.finditer(text):
        kind = str(match.lastgroup)
        yield Token(Role.TEXT, text[position : match.start()])
        yield Token(_PHRASE_ROLES[kind], f"#{match[kind]}")
        position = match.end()
    yield Token(Role.TEXT, text[position:])


def is_wrapped_code(content: str) -> bool:
    """Whether a code holds no markup of the original, but another code, as memoQ writes it."""
    return _WRAPPED.match(content) is not None
