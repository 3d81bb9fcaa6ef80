"""Reads ICU messages, such as `{n, plural, one {a ticket} other {# tickets}}`.

ICU's own parser is not on every platform, and does not give the text of a message.
"""

import re
from dataclasses import dataclass, field

_TYPES = "plural|selectordinal|select|number|date|time"
ICU_ARGUMENT = re.compile(rf"\{{\s*\w+\s*,\s*(?:{_TYPES})\s*[,}}]")
"""Tells such a message from a text with plain placeholders."""

_SYNTAX = re.compile(r"'[{}#]'|[{}#]")
_PLAIN = re.compile(r"\{\s*([\w.]+)\s*(?:,\s*(number|date|time|spellout|ordinal|duration)\s*(?:,[^{}]*)?)?\}")
_CHOICE = re.compile(r"\{\s*(\w+)\s*,\s*(plural|selectordinal|select)\s*,(?:\s*offset\s*:\s*\d+)?")
_SELECTOR = re.compile(r"\s*(?:(=?[\w-]+)\s*\{|\})")
_DEEPEST = 20


@dataclass
class Argument:
    type: str
    selectors: set[str] = field(default_factory=set)


@dataclass
class Message:
    arguments: dict[str, Argument] = field(default_factory=dict)
    """Those that have a type, by name."""
    all_forms: str = ""
    """The text with each of its branches, and with `{name}` wherever a value is shown."""
    usual_form: str = ""
    """The same with only the branches for `other`."""


class _Malformed(Exception):
    pass


def message_in(text: str) -> Message | None:
    """None if it is not well-formed. A text without arguments is a message too."""
    reader = _MessageReader(text)
    try:
        all_forms, usual_form = reader.branch("", 0)
    except _Malformed:
        return None
    return Message(reader.arguments, all_forms, usual_form)


class _MessageReader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        self.arguments: dict[str, Argument] = {}

    def branch(self, counted: str, depth: int) -> tuple[str, str]:
        """Reads up to its closing brace, and gives all its forms and the usual one. `counted` is what `#` shows."""
        parts: list[tuple[str, str]] = []
        while True:
            mark = _SYNTAX.search(self._text, self._at)
            words = self._text[self._at : mark.start() if mark else None]
            parts.append((words, words))
            if mark is None or mark[0] == "}":
                break
            self._at = mark.end()
            if mark[0] == "{":
                parts.append(self._argument(mark.start(), counted, depth))
            elif mark[0] == "#" and counted:
                parts.append(_shown(counted))
            else:
                parts.append((mark[0], mark[0]))
        if (mark is None) != (depth == 0):
            raise _Malformed
        self._at = mark.end() if mark else len(self._text)
        return "".join(part[0] for part in parts), "".join(part[1] for part in parts)

    def _argument(self, start: int, counted: str, depth: int) -> tuple[str, str]:
        if plain := _PLAIN.match(self._text, start):
            self._at = plain.end()
            if plain[2]:
                self.arguments.setdefault(plain[1], Argument(plain[2]))
            return _shown(plain[1])
        choice = _CHOICE.match(self._text, start)
        if choice is None or depth >= _DEEPEST:
            raise _Malformed
        self._at = choice.end()
        name, kind = choice.groups()
        branches = self._branches(counted if kind == "select" else name, depth + 1)
        if "other" not in branches:
            raise _Malformed
        argument = self.arguments.setdefault(name, Argument(kind))
        argument.type = kind
        argument.selectors.update(branches)
        return " ".join(all_forms for all_forms, _ in branches.values()), branches["other"][1]

    def _branches(self, counted: str, depth: int) -> dict[str, tuple[str, str]]:
        branches: dict[str, tuple[str, str]] = {}
        while selector := _SELECTOR.match(self._text, self._at):
            self._at = selector.end()
            if selector[1] is None:
                return branches
            if selector[1] in branches:
                break
            branches[selector[1]] = self.branch(counted, depth)
        raise _Malformed


def _shown(name: str) -> tuple[str, str]:
    return f"{{{name}}}", f"{{{name}}}"
