"""A glossary's terms for one language, and where they stand in a text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import compress, count
from typing import NamedTuple

from gateway.model.word_forms import LETTER, LONGEST_ENDING, Inflected, bare, folded, listed_forms, open_stem, plural_of

_TOKEN = re.compile(rf"{LETTER}{{1,100}}+|\u2029|\n[ \t\r]*\n|\S")
"""A word, the end of a paragraph, or any other character. In a script without spaces, each character is one."""
_ASCII_TOKEN = re.compile(r"\w{1,100}+|\n[ \t\r]*\n|[^\s\x1c-\x1f]", re.ASCII)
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


_Span = tuple[int, int, Term]
"""A term after its first token and its end."""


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
        self._inflected: dict[Term, Inflected] = {}

    def find(self, original: str) -> list[Occurrence]:
        """From left to right. Of terms that overlap, the longest counts."""
        if not (found := self._by_tokens(original)):
            return []
        spans = [match.span() for match in _token_pattern(original).finditer(original)]
        return [Occurrence(term, spans[first][0], spans[end - 1][1]) for first, end, term in found]

    def occurring(self, original: str) -> dict[Term, int]:
        """How often it has each. This is quicker than `find`."""
        times: dict[Term, int] = {}
        for _, _, term in self._by_tokens(original):
            times[term] = times.get(term, 0) + 1
        return times

    def lacking(self, wanted: Mapping[Term, int], translation: str) -> dict[Term, int]:
        """Those that the translation has less often than wanted, in any form, and how often it has them."""
        text = bare(translation)
        found = {}
        for term, enough in wanted.items():
            if term not in self._inflected:
                self._inflected[term] = Inflected(term.translation, self.target, is_kept=term.is_kept)
            if (times := self._inflected[term].count(text, enough)) < enough:
                found[term] = times
        return found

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

    def _by_tokens(self, original: str) -> list[_Span]:
        tokens = _token_pattern(original).findall(original)
        words = self._vocabulary.words_for(tokens)
        found: list[_Span] = []
        for first in compress(count(), words):
            _follow(self._root, words, first, first, found)
        if not found:
            return found
        return _longest([one for one in found if not _is_acronym(one[2].original) or tokens[one[0]].isupper()])

    @cached_property
    def _root(self) -> _Branch:
        root = _Branch()
        for term in self.all:
            branch = root
            for word in words_in(term.original):
                branch = branch.following.setdefault(word, _Branch())
            branch.term = term
        return root

    @cached_property
    def _vocabulary(self) -> "_Vocabulary":
        return _Vocabulary({word for term in self.all for word in words_in(term.original)}, self.source)


class _Vocabulary:
    """The words that the terms are made of."""

    def __init__(self, words: set[str], tag: str) -> None:
        self._words = words
        self._by_form: dict[str, list[str]] = {}
        self._by_stem: dict[str, list[str]] = {}
        for word in sorted(words):
            for form in listed_forms(bare(word), tag):
                self._by_form.setdefault(form, []).append(word)
            if stem := open_stem(bare(word), tag):
                self._by_stem.setdefault(stem, []).append(word)
        self._remembered = lru_cache(_REMEMBERED_WORDS)(self._look_up)

    def words_for(self, tokens: Sequence[str]) -> list[tuple[str, ...]]:
        """For each token, the word that it is, and then those that it is a form of."""
        return list(map(self._remembered, tokens))

    def _look_up(self, token: str) -> tuple[str, ...]:
        own = folded(token)
        form = bare(token)
        found = [own] if own in self._words else []
        found += self._by_form.get(form, ())
        if self._by_stem and form.isalpha():
            stems = (form[: len(form) - cut] for cut in range(min(len(form), LONGEST_ENDING + 2)))
            near = (word for stem in stems for word in self._by_stem.get(stem, ()))
            found += [word for word in near if word != own and len(form) - len(word) < LONGEST_ENDING]
        return tuple(found)


def _token_pattern(text: str) -> re.Pattern[str]:
    return _ASCII_TOKEN if text.isascii() else _TOKEN


def _follow(branch: _Branch, words: Sequence[Sequence[str]], first: int, at: int, found: list[_Span]) -> None:
    """Adds each term that began at the token `first` and goes on from the branch. Those without an ending lead."""
    for word in words[at]:
        if following := branch.following.get(word):
            if following.term:
                found.append((first, at + 1, following.term))
            if following.following and at + 1 < len(words) and words[at + 1]:
                _follow(following, words, first, at + 1, found)


def _is_acronym(term: str) -> bool:
    """In lower case, IT and US are other words."""
    return len(term) == 2 and term.isupper() and term.isalpha()


def _longest(found: list[_Span]) -> list[_Span]:
    if len(found) < 2:
        return found
    taken: set[int] = set()
    kept = []
    for first, end, term in sorted(found, key=lambda one: one[0] - one[1]):
        if taken.isdisjoint(range(first, end)):
            taken.update(range(first, end))
            kept.append((first, end, term))
    return sorted(kept)
