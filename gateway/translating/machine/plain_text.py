"""A piece for an engine that takes no tags: whole sentences, with a made-up name such as X1X for each element."""

import html
import re
from bisect import bisect_left
from typing import NamedTuple

from gateway.translating.machine.masking import visible

_ELEMENT = re.compile(r'(<g id="\d+">|</g>|<x id="\d+"/>)')
_LETTER = re.compile(r"[^\W\d_]")
_WORD = re.compile(r"\w")
_GAP = re.compile(r"\s+")


class _Fixed(NamedTuple):
    markup: str
    space_before: bool
    """Whether a space has been added, to part its name from a word."""
    space_after: bool


class PlainText:
    """The tags of pairs are left out, and come back at about their places, from where `pairs` moves them."""

    def __init__(self, piece: str) -> None:
        self._mark = "X"
        while re.search(rf"{self._mark}\d", piece, re.IGNORECASE):
            self._mark += "Q"
        self._fixed: dict[str, _Fixed] = {}
        self._tags: list[tuple[int, str]] = []
        """Each with its position in the text."""
        self.text = ""
        parts = _parts(piece)
        for at, part in enumerate(parts):
            if _is_tag(part):
                self._tags.append((len(self.text), part))
            elif part.startswith("<"):
                following = next((one for one in parts[at + 1 : at + 9] if not _is_tag(one)), "")
                self.text += self._named(part, following)
            else:
                self.text += html.unescape(part)

    def as_markup(self, answer: str) -> str:
        gaps = [*(gap.start() for gap in _GAP.finditer(answer)), len(answer)]
        parts = []
        start = 0
        for position, tag in self._tags:
            end = max(start, self._place(position, gaps))
            parts += [html.escape(answer[start:end], quote=False), tag]
            start = end
        parts.append(html.escape(answer[start:], quote=False))
        name = re.compile(rf"( ?){self._mark}(\d+){self._mark}( ?)", re.IGNORECASE)
        return name.sub(self._restored, "".join(parts))

    def _named(self, markup: str, following: str) -> str:
        number = str(len(self._fixed) + 1)
        fixed = _Fixed(markup, self.text[-1:].isalnum(), following[:1].isalnum())
        self._fixed[number] = fixed
        return f"{' ' * fixed.space_before}{self._mark}{number}{self._mark}{' ' * fixed.space_after}"

    def _restored(self, match: re.Match[str]) -> str:
        before, number, after = match.groups()
        # The checks find an element that the piece lacks.
        fixed = self._fixed.get(number, _Fixed('<x id="0"/>', False, False))
        return ("" if fixed.space_before else before) + fixed.markup + ("" if fixed.space_after else after)

    def _place(self, position: int, gaps: list[int]) -> int:
        """Between two words of the answer, about as far into it as `position` is into the text."""
        if not _WORD.search(self.text, 0, position):
            return 0
        if not _WORD.search(self.text, position):
            return gaps[-1]
        return gaps[bisect_left(gaps, (position - 1) * gaps[-1] // len(self.text))]


def _parts(piece: str) -> list[str]:
    """Texts, the tags of pairs, and elements. A pair without letters is one element."""
    parts: list[str] = []
    opened: list[int] = []
    for part in filter(None, _ELEMENT.split(piece)):
        if part.startswith("<g"):
            opened.append(len(parts))
        parts.append(part)
        if part == "</g>" and opened:
            start = opened.pop()
            if not _LETTER.search(visible(pair := "".join(parts[start:]))):
                parts[start:] = [pair]
    return parts


def _is_tag(part: str) -> bool:
    return not part.startswith("<x") and _ELEMENT.fullmatch(part) is not None
