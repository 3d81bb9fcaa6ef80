"""The engine `apertium`: a server that runs Apertium APy."""

import re
from collections.abc import Sequence

from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.texts.qa.cldr import decimal_mark
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for

# It marks unknown words with an asterisk, and takes the text's own out with those.
_ASTERISK = '<x id="0"/>'
_MISREADABLE = re.compile(r"(?<!\d)(?<!\d[.,])[1-9]\d{0,2}[.,]\d{3}(?![.,]?\d)")
_SWAP = str.maketrans(".,", ",.")


class Apertium(HttpEngine):
    suffixes = ("/translate",)
    most_texts = 1
    # The server cuts a longer text into parts, if need be within a tag, and drops all after the tenth.
    most_bytes = 4000
    at_once = 2
    moves_pairs = False
    _swaps_marks = False
    """Whether the two languages have different decimal marks."""

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        pairs = dig(await self.call("GET", "/listPairs"), "responseData")
        sources = members(pairs, "sourceLanguage")
        targets = members(pairs, "targetLanguage")
        origin = code_for(source.tag, sources, "from")
        reached = [code for start, code in zip(sources, targets, strict=True) if start == origin]
        self._swaps_marks = {decimal_mark(source.tag), decimal_mark(target.tag)} == {".", ","}
        return origin, code_for(target.tag, reached, f"from {source.tag} into")

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        return [await self._one(text, f"{source}|{target}") for text in texts]

    async def _one(self, text: str, pair: str) -> str | None:
        form = {"langpair": pair, "q": text.replace("*", _ASTERISK), "markUnknown": "no"}
        answer = await self.call("POST", "/translate", data=form | ({"key": self.key} if self.key else {}))
        found = dig(answer, "responseData.translatedText")
        if type(found) is not str:
            return None
        found = _without_error_marks(found, text).replace(_ASTERISK, "*")
        return _with_marks_swapped(found, text) if self._swaps_marks else found


def _with_marks_swapped(answer: str, text: str) -> str:
    """It copies numbers, but the English 2,000 is two in Spanish."""
    copied = set(_MISREADABLE.findall(text))
    return _MISREADABLE.sub(lambda number: number[0].translate(_SWAP) if number[0] in copied else number[0], answer)


def _without_error_marks(answer: str, text: str) -> str:
    """It puts `@` before a word that it cannot translate, and `#` before or in one that it cannot inflect."""
    for mark in "#@":
        at_start_of_word = re.compile(rf"(?<![\w&]){mark}(?=[^\W\d])")
        if mark not in text:
            answer = re.sub(f"(?<!&){mark}", "", answer)
        elif not at_start_of_word.search(text):
            answer = at_start_of_word.sub("", answer)
    return answer
