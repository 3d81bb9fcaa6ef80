"""A glossary's terms for one language, and where they stand in a text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from gateway.model.word_forms import LETTER, LONGEST_ENDING, bare, folded, is_form, plural_of, translation_pattern

_TOKEN = re.compile(rf"{LETTER}++|\u2029|\n[ \t\r]*\n|\S")
"""A word, the end of a paragraph, or any other character. In a script without spaces, each character is one."""
_ASCII_TOKEN = re.compile(r"\w++|\n[ \t\r]*\n|\S", re.ASCII)
_LONGEST_WORD = 100
_REMEMBERED_WORDS = 8192
_CAPITALIZES_NOUNS = ("de", "lb")


class Term(NamedTuple):
    original: str
    translation: str
    note: str = ""

    @property
    def is_kept(self) -> bool:
        return self.original.casefold() == self.translation.casefold()


class Occurrence(NamedTuple):
    """A term in an original, with its ending."""

    term: Term
    start: int
    end: int


@dataclass(slots=True)
class _Branch:
    """The terms that begin with the same words."""

    term: Term | None = None
    following: dict[str, "_Branch"] = field(default_factory=dict)


def words_in(term: str) -> tuple[str, ...]:
    """Equal for terms that match the same."""
    return tuple(map(folded, _TOKEN.findall(term)))


class Terms:
    """The time to search a text does not grow with their number."""

    def __init__(self, terms: Sequence[Term], source: str, target: str, name: str = "", changed_at: float = 0) -> None:
        self.all = terms
        self.source = source
        """The original's language, as a BCP 47 tag."""
        self.target = target
        self.name = name
        """Under which an engine may store them, beside those of other languages."""
        self.changed_at = changed_at
        """When their file was last written."""
        self._known_words = lru_cache(_REMEMBERED_WORDS)(self._look_up)
        self._patterns: dict[Term, re.Pattern[str]] = {}

    def find(self, original: str) -> list[Occurrence]:
        """From left to right. Of terms that overlap, the longest counts."""
        pattern = _ASCII_TOKEN if original.isascii() else _TOKEN
        tokens = pattern.findall(original)
        known = [self._known_words(token) if len(token) <= _LONGEST_WORD else () for token in tokens]
        found = [
            (first, end, term)
            for first, words in enumerate(known)
            if words
            for end, term in self._starting_at(self._root, known, first)
            if not _is_acronym(term.original) or tokens[first].isupper()
        ]
        if not found:
            return []
        spans = [match.span() for match in pattern.finditer(original)]
        return [Occurrence(term, spans[first][0], spans[end - 1][1]) for first, end, term in _longest(found)]

    def lacking(self, terms: Sequence[Term], translation: str) -> list[Term]:
        """Those of the terms that the translation has in none of their forms."""
        text = bare(translation)
        return [term for term in terms if not self._pattern(term).search(text)]

    def rendered(self, term: Term, written: str) -> str | None:
        """The translation for a term as an original has it: in its case and number. None if that form is not known."""
        if term.is_kept:
            return written
        translation: str | None = term.translation
        if words_in(written) != words_in(term.original):
            translation = plural_of(term.translation, self.source, self.target)
        return translation and self._in_case(translation, term.original, written)

    def _in_case(self, translation: str, listed: str, written: str) -> str:
        if written.isupper() and not listed.isupper():
            return translation.upper()
        if written[0].isupper() and listed[0].islower() and translation.split()[0].islower():
            return translation[0].upper() + translation[1:]
        # Some glossaries begin each cell with a capital.
        is_listed_so = written.islower() and listed[0].isupper() and translation[1:].islower()
        if is_listed_so and not self.target.startswith(_CAPITALIZES_NOUNS):
            return translation.lower()
        return translation

    def _pattern(self, term: Term) -> re.Pattern[str]:
        if term not in self._patterns:
            self._patterns[term] = translation_pattern(term.translation, self.target, is_kept=term.is_kept)
        return self._patterns[term]

    def _starting_at(self, node: _Branch, known: Sequence[Sequence[str]], at: int) -> Iterator[tuple[int, Term]]:
        """Each term that goes on from the node at this token, with its end. Those without an ending come first."""
        for word in known[at] if at < len(known) else ():
            if following := node.following.get(word):
                if following.term:
                    yield at + 1, following.term
                if following.following:
                    yield from self._starting_at(following, known, at + 1)

    def _look_up(self, token: str) -> tuple[str, ...]:
        """The terms' words that a token is, or is a form of."""
        own = folded(token)
        form = bare(token)
        beginnings = (form[:length] for length in range(len(form), max(0, len(form) - LONGEST_ENDING - 3), -1))
        near = (word for beginning in beginnings for word in self._by_beginning.get(beginning, ()))
        forms = (word for word in near if is_form(form, bare(word), self.source))
        return (own, *forms) if own in self._words else tuple(forms)

    @cached_property
    def _root(self) -> _Branch:
        root = _Branch()
        for term in self.all:
            node = root
            for word in words_in(term.original):
                node = node.following.setdefault(word, _Branch())
            node.term = term
        return root

    @cached_property
    def _words(self) -> frozenset[str]:
        return frozenset(word for term in self.all for word in words_in(term.original))

    @cached_property
    def _by_beginning(self) -> dict[str, list[str]]:
        """The words, by what no ending changes: all but their last two letters."""
        found: dict[str, list[str]] = {}
        for word in sorted(self._words):
            letters = bare(word)
            found.setdefault(letters[: max(2, len(letters) - 2)], []).append(word)
        return found


def _is_acronym(term: str) -> bool:
    """In lower case, IT and US are other words."""
    return len(term) == 2 and term.isupper() and term.isalpha()


def _longest(found: list[tuple[int, int, Term]]) -> list[tuple[int, int, Term]]:
    """Each has its first token and its end."""
    if len(found) == 1:
        return found
    taken: set[int] = set()
    kept = []
    for first, end, term in sorted(found, key=lambda one: one[0] - one[1]):
        if taken.isdisjoint(range(first, end)):
            taken.update(range(first, end))
            kept.append((first, end, term))
    return sorted(kept)
