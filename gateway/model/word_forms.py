"""The forms that a glossary's word may take.

An original is read strictly, since `poster` is no form of `post`, and an engine's text would get the wrong word. A
translation is read generously, since a good one is not to be reported.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from gateway.model.locales import primary

WITHOUT_SPACES = "\u0e00-\u0eff\u0f00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
"""Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese."""
LETTER = rf"(?:[^\W{WITHOUT_SPACES}]|[\u00ad\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0980-\u0dff])"
"""Of a script with spaces. `\\w` alone lacks accents and vowel signs."""
LONGEST_ENDING = 3

_UNSPACED = re.compile(f"[{WITHOUT_SPACES}]")
_AS_TYPED = {"’": "'", "ʼ": "'", "‐": "-", "ı": "i", "\u00ad": "", "\u0307": ""}
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u065f]")
_VOWELS = "aeiouyаеиоуыэюяіїєьйαεηιουωة"
_INFLECTION = re.compile(
    rf"(?<=\w{{4}})[{_VOWELS}][{_VOWELS}lmnrsкцσ]$|(?<=\w{{3}})[{_VOWELS}]$"
    # Japanese verbs and adjectives end in kana.
    r"|(?<=[\u30a0-\u30ff\u3400-\u9fff])[\u3040-\u309f]{1,2}$"
)
_ENDINGS = {
    "en": {"": "s", "s": "ses", "x": "xes", "z": "zes", "o": "oes", "ch": "ches", "sh": "shes", "y": "ies"},
    "de": {"": "e en er ern es n nen s"},
    "nl": {"": "e en n s"},
    "fr": {"": "s", "u": "ux", "al": "aux"},
    "es": {"": "s", "z": "ces", **{letter: f"{letter}es" for letter in "dijlnrsuxy"}},
    "pt": {"": "s", "r": "res", "s": "ses", "z": "zes", "ao": "oes aes", "l": "is", "m": "ns"},
}
"""What may take the place of a word's last letters, without accents."""
_ONLY_PLURALS = frozenset({"en", "fr", "es", "pt"})
"""The languages for which those forms are plurals."""
_REGULAR_PLURALS = {
    "es": {r"(\w+[aeo])": r"\1s", r"(\w+)ón": r"\1ones", r"(\w+(?:al|or|ad))": r"\1es"},
    "pt": {r"(\w*[^\Wã][aeo])": r"\1s", r"(\w+ç)ão": r"\1ões"},
    "fr": {r"(\w+[ertnd])": r"\1s"},
    "en": {r"(\w+(?:[lrkpg]|[^fs]e))": r"\1s"},
}
_JOINS_WORDS = frozenset("af am ar da de et eu fa fi he hu is ko lb nb nl nn no sv tr".split())
"""The languages that join a word to others, to articles, or to long endings."""
_LEAST_IN_COMPOUND = 4
_REST_OF_WORD = re.compile(rf"[^\W{WITHOUT_SPACES}]+")
_BETWEEN_STEMS = re.compile(r"([^\W\d]*?)[\s-]*(?:ال|ה)?")
"""An ending, a space, and the article that Arabic and Hebrew join to the next word."""
_LONGEST_GAP = 6


def folded(text: str) -> str:
    """Without case, soft hyphens and the forms of apostrophes."""
    if text.isascii():
        return text.lower()
    return _as_typed(unicodedata.normalize("NFKC", text.casefold()))


def bare(text: str) -> str:
    """Folded, and without the accents that an ending may change, as from `Beitrag` to `Beiträge`."""
    if text.isascii():
        return text.lower()
    letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return letters if letters.isascii() else _as_typed(unicodedata.normalize("NFC", letters))


def _as_typed(text: str) -> str:
    """This is several times as quick as `translate`."""
    for character, typed in _AS_TYPED.items():
        text = text.replace(character, typed)
    return text


def stem_of(word: str) -> str:
    """What all forms of a bare word begin with."""
    return _INFLECTION.sub("", word)


def listed_forms(word: str, tag: str) -> list[str]:
    """Those of a bare word in an original, if its language's endings are known."""
    if len(word) < 3 or not word.isalpha():
        return []
    return [
        word.removesuffix(last) + ending
        for last, endings in _ENDINGS.get(primary(tag), {}).items()
        if word.endswith(last)
        for ending in endings.split()
    ]


def open_stem(word: str, tag: str) -> str:
    """In the other languages, any short ending may follow this part of a bare word. Empty if it takes none."""
    language = primary(tag)
    if language in _ENDINGS or not word.isalpha():
        return ""
    if language == "ko":
        return word if len(word) > 1 else ""
    return stem_of(word) if len(word) > 3 else ""


class _Stem(NamedTuple):
    letters: str
    longest_ending: int


class Inflected:
    """Finds a term in a bare translation, with any short ending on each of its words.

    To compile a regular expression for each of 5,000 terms would take longer than to check 50,000 texts.
    """

    def __init__(self, term: str, tag: str, *, is_kept: bool) -> None:
        language = primary(tag)
        words = bare(term).replace("-", " ").split() or [term]
        self._stems = [_with_ending(word, word if is_kept else stem_of(word)) for word in words]
        self._is_strict = is_kept and language in _ONLY_PLURALS
        """A kept `post` has not been kept as `poste`."""
        is_joined = language in _JOINS_WORDS and (len(term) >= _LEAST_IN_COMPOUND or term.lower() == term.upper())
        self._starts_a_word = not is_joined and _is_spaced_letter(words[0][0])
        self._ends_a_word = not is_joined and _is_spaced_letter(words[-1][-1])
        first = self._stems[0].letters
        # From `luz` comes `luces`.
        self._beginnings = (first, first[:-1] + "c") if first.endswith("z") and not is_kept else (first,)

    def count(self, text: str, enough: int) -> int:
        """How often the text has it, up to `enough`."""
        times = 0
        for beginning in self._beginnings:
            at = text.find(beginning)
            while at >= 0:
                is_inside = self._starts_a_word and at > 0 and _is_spaced_letter(text[at - 1])
                if not is_inside and self._goes_on(text, at + len(beginning)):
                    times += 1
                if times == enough:
                    return times
                at = text.find(beginning, at + 1)
        return times

    def _goes_on(self, text: str, position: int) -> bool:
        """After the first stem."""
        ends = {position}
        for stem, following in pairwise(self._stems):
            ends = {end for start in ends for end in self._ends_of(following, text, start, stem)}
        for end in ends:
            rest = _REST_OF_WORD.match(text, end) if self._ends_a_word else None
            if rest is None or self._is_ending(rest[0], self._stems[-1]):
                return True
        return False

    def _ends_of(self, following: _Stem, text: str, start: int, stem: _Stem) -> Iterator[int]:
        """Where the following stem may end. Its letters may also be in the ending before it, as in `vitamina A`."""
        letters = following.letters
        limit = start + stem.longest_ending + _LONGEST_GAP + len(letters)
        is_one_letter = len(letters) == 1 and letters.isalpha() and _is_spaced_letter(letters)
        at = text.find(letters, start, limit)
        while at >= 0:
            between = _BETWEEN_STEMS.fullmatch(text, start, at)
            is_part_of_ending = is_one_letter and _is_spaced_letter(text[at - 1])
            if between and self._is_ending(between[1], stem) and not is_part_of_ending:
                yield at + len(letters)
            at = text.find(letters, at + 1, limit)

    def _is_ending(self, letters: str, stem: _Stem) -> bool:
        return letters in ("", "s") if self._is_strict else len(letters) <= stem.longest_ending


def _with_ending(word: str, stem: str) -> _Stem:
    if len(word) < 3 and word.isascii():
        return _Stem(stem, 0)
    return _Stem(stem, len(word) - len(stem) + min(LONGEST_ENDING, len(word) - 1))


def _is_spaced_letter(character: str) -> bool:
    return character.isalnum() and (character.isascii() or not _UNSPACED.match(character))


def plural_of(translation: str, source: str, target: str) -> str | None:
    """The translation of a term that has an ending in the original. None where it is not safe to say."""
    if _UNSPACED.search(translation) or primary(target) in ("ko", "vi", "id", "ms"):
        return translation
    rules = _REGULAR_PLURALS.get(primary(target), {}) if primary(source) in _ONLY_PLURALS else {}
    for singular, plural in rules.items():
        if found := re.fullmatch(singular, translation):
            return found.expand(plural)
    return None
