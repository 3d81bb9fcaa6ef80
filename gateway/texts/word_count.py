"""Counts the words of originals, which is what translators quote on."""

import re
from math import ceil
from typing import Any

from gateway.model.codes import plain
from gateway.model.fields import Fields
from gateway.model.parsed import parsed
from gateway.texts.comparing import windows
from gateway.texts.distinct import original_of
from gateway.texts.staleness import visible_text
from gateway.texts.status import Text

_HAN_OR_KANA = re.compile(
    "[々\u3041-\u3096\u30a1-\u30fa\u30fc\u3400-\u9fff\uf900-\ufaff\uff66-\uff9d\U00020000-\U000323af]"
)
_SOUTHEAST_ASIAN = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]+")
_CHARACTERS_IN_A_WORD = 6
_WORD = re.compile(r"[^\W_][^\s—]*")


class Workload:
    """The words to translate into one language, which are those of its missing and stale texts."""

    def __init__(self) -> None:
        self.words = 0
        self.distinct_words = 0
        """Each original counts once."""
        self._words_by_original: dict[int, int] = {}

    def add(self, fields: Fields, text: Text) -> None:
        if text.state == "translated":
            return
        original = hash(original_of(fields, text.key, text.original))
        if original not in self._words_by_original:
            self._words_by_original[original] = count_words(fields, text.key, text.original)
            self.distinct_words += self._words_by_original[original]
        self.words += self._words_by_original[original]


def count_words(fields: Fields, key: str, original: Any) -> int:
    """The words of the field or segment with this key, without its markup.

    A word stands between spaces, and has a letter or a digit. Each Chinese or Japanese character counts as one, and so
    do six characters of Thai, Lao, Khmer or Burmese.
    """
    text = _readable(fields, key, original)
    return sum(_words_in(text[start:end]) for start, end in windows(text))


def _readable(fields: Fields, key: str, original: Any) -> str:
    if type(original) is str and fields.is_segment(key):
        return plain(original)
    text_format = fields.format_of(key)
    if text_format and (document := parsed(text_format, original).document):
        return "\n".join(plain(segment.text) for segment in document.segments)
    return visible_text(original)


def _words_in(text: str) -> int:
    if text.isascii():
        return len(_WORD.findall(text))
    text, count = _HAN_OR_KANA.subn(" ", text)
    count += sum(ceil(len(run) / _CHARACTERS_IN_A_WORD) for run in _SOUTHEAST_ASIAN.findall(text))
    return count + len(_WORD.findall(_SOUTHEAST_ASIAN.sub(" ", text)))
