"""The engine `apertium`: a server that runs Apertium APy."""

import re
from collections.abc import Sequence

from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for

_PAIR_TAG = re.compile(r'(\s*(?:</g>|<g id="\d+">)\s*)')
_EMPTY_PAIR = re.compile(r'<g id="\d+">[^\w<]*</g>')
# It marks unknown words with an asterisk, and takes the text's own out with those.
_ASTERISK = '<x id="0"/>'


class Apertium(HttpEngine):
    suffixes = ("/translate",)
    most_texts = 1
    # The server cuts a longer text into parts, if need be within a tag, and drops all after the tenth.
    most_bytes = 4000
    at_once = 2

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        pairs = dig(await self.call("GET", "/listPairs"), "responseData")
        sources, targets = members(pairs, "sourceLanguage"), members(pairs, "targetLanguage")
        origin = code_for(source.tag, sources, "from")
        reached = [code for start, code in zip(sources, targets, strict=True) if start == origin]
        return origin, code_for(target.tag, reached, f"from {source.tag} into")

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        return [await self._keeping_pairs(text, f"{source}|{target}") for text in texts]

    async def _keeping_pairs(self, text: str, pair: str) -> str | None:
        """Tags stay put while words move, which may leave a link empty. Then each stretch goes by itself."""
        answer = await self._one(text, pair)
        if answer is None or len(_EMPTY_PAIR.findall(answer)) <= len(_EMPTY_PAIR.findall(text)):
            return answer
        parts = _PAIR_TAG.split(text)
        for at in range(0, len(parts), 2):
            if re.search(r"\w", parts[at]):
                parts[at] = _in_case_of(parts[at], (await self._one(parts[at], pair) or "").strip() or parts[at])
        return "".join(parts)

    async def _one(self, text: str, pair: str) -> str | None:
        form = {"langpair": pair, "q": text.replace("*", _ASTERISK), "markUnknown": "no"}
        answer = await self.call("POST", "/translate", data=form | ({"key": self.key} if self.key else {}))
        found = dig(answer, "responseData.translatedText")
        return found.replace(_ASTERISK, "*") if type(found) is str else None


def _in_case_of(stretch: str, answer: str) -> str:
    """It takes each stretch for the start of a sentence."""
    return answer[0].lower() + answer[1:] if stretch[0].islower() else answer
