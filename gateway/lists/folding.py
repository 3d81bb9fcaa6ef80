"""Texts as a search sees them: that of readers, and that of the admin page.

A folded text is plain text with one line for each of its spellings. Most texts have one. A search is folded in the same
way, and finds a text if one of its lines stands anywhere in it.
"""

import re
import unicodedata
from functools import cache

from gateway.lists.collation import PLAIN_LETTERS, are_one_letter, has_icu
from gateway.model.locales import primary

VERSION = 1
"""Raise it with any change to what `folded` returns, so that stored words are made again."""

_OPTIONAL_MARKS = re.compile(
    "["
    "\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f"  # accents
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"  # Hebrew points
    "\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u0730-\u074a"  # Arabic and Syriac vowel signs, and the tatweel
    "\u093c\u09bc\u0a3c\u0abc\u0b3c\u0cbc"  # nuktas
    "\u180b-\u180d\ufe00-\ufe0f\U000e0100-\U000e01ef"  # variation selectors
    "]"
)
"""Any other mark counts, such as those for voicing in Japanese, for tones in Thai and for vowels in Hindi."""

_PUNCTUATION = {"'": "‘’‚‛ʼ", '"': "“”„‟", "-": "‐‒–—−", ".": "٫", ",": "٬"}
_ARABIC = {"ا": "آأإٱ", "و": "ؤ", "ي": "ئىی", "ك": "ک", "ه": "ةۀہۂۃ"}
_KATAKANA = {chr(code): chr(code - 0x60) for code in (*range(0x30A1, 0x30F7), 0x30FD, 0x30FE)}
_AS_TYPED = {form: typed for typed, forms in (_PUNCTUATION | _ARABIC).items() for form in forms} | _KATAKANA

_UMLAUTS = {"ä": ("a", "ae"), "ö": ("o", "oe"), "ü": ("u", "ue")}
_VIETNAMESE_TONES = frozenset("\u0300\u0301\u0303\u0309\u0323")
_TONE_ON_FIRST_VOWEL = re.compile("[òóõỏọ][ae]|[ùúũủụ]y")
_WITH_DOTLESS_I = ("tr", "az")


def folded(text: str, tag: str) -> str:
    """The text without case, invisible characters, and the accents that the language with this BCP 47 tag ignores."""
    return "\n".join(_folding(tag).spellings(text))


def finds(search: str, text: str) -> bool:
    """Whether a search finds a text. Both are folded."""
    return any(spelling in text for spelling in spellings_in(search))


def equals(search: str, text: str) -> bool:
    """Whether a search is the whole of a text. Both are folded."""
    return not set(map(str.strip, spellings_in(search))).isdisjoint(map(str.strip, spellings_in(text)))


def spellings_in(text: str) -> list[str]:
    """The spellings of a folded text, the plainest first."""
    return text.split("\n")


def folding_version() -> str:
    """Folded texts that were stored under another version must be made again."""
    return f"{VERSION} with ICU" if has_icu() else str(VERSION)


class _Folding(dict[int, str | None]):
    """One language's rules. As a table for `str.translate`, it works each character out when it first occurs."""

    def __init__(self, tag: str) -> None:
        self._tag = tag
        self._language = primary(tag)
        if self._language == "de":
            self.update({ord(umlaut): umlaut for umlaut in _UMLAUTS})
        if self._language not in _WITH_DOTLESS_I:
            self[ord("ı")] = "i"

    def spellings(self, text: str) -> list[str]:
        # NFKC takes the Thai and Lao vowel AM apart, whose second half is a vowel of its own.
        text = unicodedata.normalize("NFKC", text).replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3")
        if self._language in _WITH_DOTLESS_I and "I" in text:
            # I is the capital of the dotless i, but not in an untranslated text.
            return [self._plain(text.replace("I", "ı")), self._plain(text)]
        plain = self._plain(text)
        if self._language == "de":
            return _german_spellings(plain)
        if self._language == "vi":
            return [_TONE_ON_FIRST_VOWEL.sub(_with_tone_on_second_vowel, plain)]
        return [plain]

    def _plain(self, text: str) -> str:
        letters = text.casefold().translate(self)
        # The brackets keep a space at either end, by which a search asks for the start or the end of a word.
        return " ".join(f"[{letters}]".split())[1:-1]

    def __missing__(self, code: int) -> str | None:
        self[code] = self._character(chr(code)) or None
        return self[code]

    def _character(self, character: str) -> str:
        if character.isspace():
            return " "
        if unicodedata.category(character) in ("Cc", "Cf", "Cs") or _OPTIONAL_MARKS.match(character):
            return ""
        if character.isdecimal():
            return str(int(character))
        if character in _AS_TYPED:
            return _AS_TYPED[character]
        parts = unicodedata.normalize("NFD", character)
        if self._language == "vi" and not _VIETNAMESE_TONES.isdisjoint(parts):
            return character
        plain = unicodedata.normalize("NFC", _OPTIONAL_MARKS.sub("", parts)).translate(PLAIN_LETTERS)
        return plain if plain != character and are_one_letter(self._tag, character, plain) else character


_folding = cache(_Folding)


def _german_spellings(text: str) -> list[str]:
    """Both `Muller` and `Mueller` stand for `Müller`.

    The second spelling writes `ae` as `ä`. The other way round, `Ende` would find `Hände`.
    """
    without_umlauts = text
    with_umlauts = text
    for umlaut, (vowel, pair) in _UMLAUTS.items():
        without_umlauts = without_umlauts.replace(umlaut, vowel)
        with_umlauts = with_umlauts.replace(pair, umlaut)
    return [without_umlauts] if with_umlauts == without_umlauts else [without_umlauts, with_umlauts]


def _with_tone_on_second_vowel(vowels: re.Match[str]) -> str:
    """Vietnamese writes both `hòa` and `hoà`."""
    first, tone, second = list(unicodedata.normalize("NFD", vowels[0]))
    return unicodedata.normalize("NFC", first + second + tone)
