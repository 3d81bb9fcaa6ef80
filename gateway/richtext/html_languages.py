"""Makes `lang` and `dir` attributes say what is true of the text that is served.

An element's attribute changes if all of its text is served in one language. Otherwise the translated blocks inside
it get one of their own. Where the original has no such attribute, none is added.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from gateway.model.codes import has_letters
from gateway.model.language import direction_of
from gateway.richtext.html_tags import Attribute, Tag, in_quotes
from gateway.richtext.runs import CLOSE, OPEN, Atom, Label, Markup, Run, Setting

NAMES = ("lang", "xml:lang", "dir")
_MOST_LANGUAGES = 4
_TAG = re.compile("[A-Za-z0-9_-]+")
_ATTRIBUTE = re.compile(r"""\s(?:lang|xml:lang|dir)=(?:"[^"]*+"|'[^']*+'|[^\s>]*+)""", re.IGNORECASE)

Scope = Mapping[str, tuple[Setting, ...]]
"""By an attribute's name: the one in force, and then the places for another in the blocks inside its element."""


class Scopes:
    """Follows the attributes that are in force while a source is read."""

    def __init__(self) -> None:
        self._stack: list[tuple[int, Scope]] = []

    def at(self, depth: int) -> Scope:
        """Inside so many open elements."""
        for opened_at, scope in reversed(self._stack):
            if opened_at < depth:
                return scope
        return {}

    def leave(self, depth: int) -> None:
        """Forgets the elements at this depth and below, which have been closed."""
        while self._stack and self._stack[-1][0] >= depth:
            self._stack.pop()

    def enter(self, depth: int, tag: Tag, found: Mapping[str, Attribute], is_block: bool, offset: int) -> list[Setting]:
        """The settings of an element that opens at this depth. `offset` is where the tag's source starts."""
        outer = self.at(depth)
        if not (found or outer):
            return []
        scope = dict(outer)
        own = []
        for name in NAMES:
            if name in found:
                value, start, end = found[name]
                scope.pop(name, None)
                if _follows_text(tag.name, name, value):
                    own.append(Setting(value, name, start, end, in_quotes, (offset + start, name)))
                    scope[name] = (own[-1],)
            elif name in outer and is_block:
                position = tag.start + len(tag.name) + 1
                own.append(Setting("", name, position, position, partial(_added, name), (offset + position, name)))
                scope[name] = (*outer[name], own[-1])
        self._stack.append((depth, scope))
        return own


def without_settings(tag: str) -> str:
    return _ATTRIBUTE.sub("", tag)


def named_languages(runs: Sequence[Run]) -> list[str]:
    """Tags for which `settings_for` may have given these runs their attributes. A `dir` says no more than its side."""
    settings = [label for run in runs for label in run.labels if isinstance(label, Setting) and label.text]
    tags = dict.fromkeys(setting.text for setting in settings if setting.where != "dir")
    return [*list(tags)[:_MOST_LANGUAGES], "en", "ar"] if settings else []


def settings_for(runs: Sequence[Run], bodies: Mapping[Run, list[Atom]], tags: Mapping[Run, str]) -> dict[Label, str]:
    """The attributes' new values. `tags` has the language of each translated run, and `bodies` those that change."""
    values = dict(_of_blocks(runs, tags))
    for run in bodies.keys() & tags.keys():
        values.update(_of_inline_elements(run, bodies[run], tags[run]))
    return values


def _of_blocks(runs: Sequence[Run], tags: Mapping[Run, str]) -> Iterator[tuple[Label, str]]:
    wanted = [
        (chain, _value(name, tags[run]) if run in tags else chain[0].text)
        for run in runs
        if run.scope and (run in tags or has_letters(run.visible_text))
        for name, chain in run.scope.items()
    ]
    inside: dict[Setting, set[str]] = {}
    for chain, value in wanted:
        for setting in chain:
            inside.setdefault(setting, set()).add(value)
    for chain, value in wanted:
        outermost = next((setting for setting in chain if len(inside[setting]) == 1), None)
        if outermost and value.lower() != chain[0].text.lower():
            yield outermost, value


def _of_inline_elements(run: Run, body: list[Atom], tag: str) -> Iterator[tuple[Label, str]]:
    """Words that the translation has kept, such as a foreign phrase, keep their attributes."""
    before = _words_in(run.atoms)
    for markup, words in _words_in(run.lead + body + run.trail).items() if before else ():
        if has_letters(words) and words != before[markup]:
            settings = (label for label in markup.labels if isinstance(label, Setting))
            yield from ((one, value) for one in settings if (value := _value(one.where, tag)) != one.text)


def _words_in(atoms: Sequence[Atom]) -> dict[Markup, str]:
    """Of each pair that has settings, without white space."""
    words = {}
    opened: dict[Markup, list[str]] = {}
    for atom in atoms:
        if atom.role is OPEN and any(isinstance(label, Setting) for label in atom.markup.labels):
            opened[atom.markup] = []
        elif atom.role is CLOSE and atom.markup in opened:
            words[atom.markup] = "".join("".join(opened.pop(atom.markup)).split())
        for texts in opened.values():
            texts.append(atom.text)
    return words


def _follows_text(element: str, name: str, value: str) -> bool:
    """`dir="auto"` is always right, and `bdo` is there to go against its text."""
    if name == "dir":
        return value.lower() in ("ltr", "rtl") and element != "bdo"
    return _TAG.fullmatch(value) is not None


def _value(name: str, tag: str) -> str:
    return direction_of(tag) if name == "dir" else tag


def _added(name: str, value: str) -> str:
    return f" {name}={in_quotes(value)}"
