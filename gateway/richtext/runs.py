"""A run is the text and inline markup between two block boundaries. All formats make their segments from runs."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gateway.model.codes import Code, Role, Token, escape, has_text, spelled
from gateway.model.segments import Segment

SPACE = " \t\n\f\r"
TEXT = Role.TEXT
OPEN = Role.OPEN
CLOSE = Role.CLOSE
SINGLE = Role.SINGLE

_SPACES = re.compile(f"[{SPACE}]+")
_ADDRESS = re.compile(r"\s*+https?://[!-~]++\s*+")
_ODD_SPACES = re.compile(r"[\t\n\f\r]|  ")


@dataclass(slots=True, eq=False)
class Label:
    """Text inside markup, such as an `alt` attribute. It is a segment of its own."""

    text: str
    where: str
    start: int = 0
    end: int = 0
    write: Callable[[str], str] = str
    """Gives what replaces the source from `start` to `end`."""

    def segment(self) -> Segment:
        return Segment(escape(collapse(self.text).strip(SPACE)), (), self.where)


@dataclass(slots=True, eq=False)
class Setting(Label):
    """A `lang` or `dir` attribute, or the place for one. `where` is its name. It is no segment."""

    place: tuple[int, str] = (0, "")
    """Its position in the whole source, and its name. By that it is the same in both cuttings of a document."""

    def __hash__(self) -> int:
        return hash(self.place)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setting) and other.place == self.place


@dataclass(slots=True, eq=False)
class Markup:
    """An inline element, which becomes a code."""

    kind: str
    opening: str
    closing: str | None = None
    labels: Sequence[Label] = ()
    identity: str = ""
    """What it has in common with its counterpart in a translated document. By default, its opening."""
    shown: str = ""
    """The words that a single code stands for, as inline code does."""
    stays: bool = False
    """Whether it is put back when a translation drops it, because more than this run depends on it."""
    is_silent: bool = False
    """Whether it belongs to the original's words, as their reading does. It gets no code, and goes when they go."""
    native: Any = None
    """Whatever else the format needs to write it."""

    @property
    def is_word(self) -> bool:
        """Whether it belongs to the sentence even at its start or end, since word order may move it."""
        return self.is_silent or (bool(self.shown) and not self.stays)


class Atom(NamedTuple):
    role: Role
    text: str
    markup: Markup
    start: int = 0
    end: int = 0


NO_MARKUP = Markup("", "")


def text_atom(text: str, start: int = 0, end: int = 0) -> Atom:
    return Atom(TEXT, text, NO_MARKUP, start, end)


def collapse(text: str) -> str:
    return _SPACES.sub(" ", text) if _ODD_SPACES.search(text) else text


def labels_of(atoms: Iterable[Atom]) -> list[Label]:
    return [label for atom in atoms if atom.markup.labels and atom.role is not CLOSE for label in atom.markup.labels]


def offered(labels: Iterable[Label]) -> list[Label]:
    return [label for label in labels if not isinstance(label, Setting)]


class Run:
    """Its `body` becomes the segment. `lead` and `trail` hold the rest: wordless ends, and markup around all words."""

    __slots__ = ("atoms", "body", "codes", "extent", "labels", "lead", "native", "scope", "segment", "span", "trail")

    def __init__(self, atoms: list[Atom], where: str, keeps_space: bool = False) -> None:
        start, end = _body_range(atoms)
        self.atoms = [atom for atom in atoms if not atom.markup.is_silent]
        self.lead = atoms[:start]
        self.body = [atom for atom in atoms[start:end] if not atom.markup.is_silent]
        self.trail = atoms[end:]
        self.span = (atoms[0].start, atoms[-1].end) if atoms else (0, 0)
        """Where it stands in a source that is a string."""
        self.extent = (atoms[start].start, atoms[end - 1].end) if self.body else (0, 0)
        """What a translation replaces in HTML."""
        self.native: Any = None
        """Whatever else the format needs to write it."""
        self.scope: Mapping[str, Sequence[Setting]] = {}
        """The `lang` and `dir` attributes around it, as `html_languages.Scope` describes them."""
        self._move_spaces_out()
        self.labels = labels_of(atoms)
        opened = [atom.markup for atom in self.body if atom.role is OPEN or atom.role is SINGLE]
        self.codes = {f"{markup.kind}{number}": markup for number, markup in enumerate(opened, 1)}
        self.segment = self._segment(where, keeps_space) if self.body else None

    def places(self) -> list["Place"]:
        """Its own segment and those of its labels, in reading order."""
        if not self.labels:
            return [(self, self.segment)] if self.segment else []
        places: list[Place] = [(label, label.segment()) for label in offered(self.labels)]
        if self.segment:
            places.insert(len(offered(labels_of(self.lead))), (self, self.segment))
        return places

    def _move_spaces_out(self) -> None:
        """A translation has no white space at its ends, but the original's is to stay."""
        if not self.body:
            return
        first = self.body[0].text
        last = self.body[-1].text
        if before := first[: len(first) - len(first.lstrip(SPACE))]:
            self.lead.append(text_atom(before))
            self.body[0] = self.body[0]._replace(text=first[len(before) :])
        if after := last[len(last.rstrip(SPACE)) :]:
            self.trail.insert(0, text_atom(after))
            self.body[-1] = self.body[-1]._replace(text=self.body[-1].text.rstrip(SPACE))

    def _segment(self, where: str, keeps_space: bool) -> Segment:
        if not self.codes and len(self.body) == 1 and not keeps_space:
            return Segment(escape(collapse(self.body[0].text)), (), where)
        codes = tuple([Code(name, markup.opening, markup.closing) for name, markup in self.codes.items()])
        names = {markup: name for name, markup in self.codes.items()}
        return Segment(coded(self.body if keeps_space else normalized(self.body), names), codes, where)

    @property
    def visible_text(self) -> str:
        words = (atom.text or (" " if atom.markup.kind == "br" else atom.markup.shown) for atom in self.atoms)
        return " ".join("".join(words).split())


Place = tuple[Run | Label, Segment]
"""A segment with its owner."""


def fixed_run(words: str) -> Run:
    """Visible text that is not translated, such as a block of code."""
    return Run([Atom(SINGLE, "", Markup("code", "", shown=words))], "code")


def coded(atoms: Iterable[Atom], names: dict[Markup, str]) -> str:
    parts: list[str] = []
    text: list[str] = []
    for atom in atoms:
        if atom.role is TEXT:
            text.append(atom.text)
        else:
            parts += escape("".join(text)), spelled(Token(atom.role, names[atom.markup]))
            text.clear()
    return "".join([*parts, escape("".join(text))]).strip(SPACE)


def normalized(atoms: Iterable[Atom]) -> list[Atom]:
    """With white space as single spaces between words, outside the codes beside it, and none around a line break."""
    result: list[Atom] = []
    opening: list[Atom] = []
    spaced = False
    line_is_empty = True
    for atom in atoms:
        if atom.role is OPEN:
            opening.append(atom)
        elif atom.role is CLOSE:
            result += *opening, atom
            opening.clear()
        elif atom.role is TEXT and not atom.text.strip(SPACE):
            spaced = True
        else:
            text = collapse(atom.text)
            is_break = atom.markup.kind == "br"
            if (spaced or text[:1] == " ") and not (line_is_empty or is_break):
                result.append(_ONE_SPACE)
            result += *opening, text_atom(text.strip(" ")) if text else atom
            opening.clear()
            spaced = text[-1:] == " "
            line_is_empty = is_break
    return result


_ONE_SPACE = text_atom(" ")


def _body_range(atoms: Sequence[Atom]) -> tuple[int, int]:
    """From the first word to the last, widened so that no pair is cut. Empty if there is no text, or only URLs."""
    words = [at for at, atom in enumerate(atoms) if (has_text(atom.text) if atom.text else atom.markup.is_word)]
    if not any(atoms[at].text and not _ADDRESS.fullmatch(atoms[at].text) for at in words):
        return 0, 0
    start, end = first, last = words[0], words[-1]
    opened: list[int] = []
    for at, atom in enumerate(atoms):
        if atom.role is OPEN:
            opened.append(at)
        elif atom.role is CLOSE:
            since = opened.pop()
            has_end_among_words = first < since < last or first < at < last
            is_link_around_all = since < first and last < at and atom.markup.kind == "a"
            if has_end_among_words or is_link_around_all:
                start = min(start, since)
                end = max(end, at)
    while start and _is_special_space(atoms[start - 1]):
        start -= 1
    while end + 1 < len(atoms) and _is_special_space(atoms[end + 1]):
        end += 1
    return start, end + 1


def _is_special_space(atom: Atom) -> bool:
    """A no-break space or a mark of direction belongs to the words beside it."""
    return bool(atom.text.strip(SPACE))
