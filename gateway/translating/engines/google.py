"""The engine `google`: Cloud Translation, version 2."""

from collections.abc import Sequence
from typing import Any

from gateway.model.engine import EngineBusy, EngineError, LanguageRefused
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.translating.engines.http import HttpEngine, described, members
from gateway.translating.engines.languages import code_for

_PATH = "/language/translate/v2"
_ATTEMPTS_FOR_TWO_MINUTES = 8
"""Its rate limit counts by the minute."""


class Google(HttpEngine):
    default_url = "https://translation.googleapis.com"
    needs_key = True
    suffixes = (_PATH,)
    most_texts = 128

    @property
    def headers(self) -> dict[str, str]:
        return {"x-goog-api-key": str(self.key)}

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        codes = members(dig(await self.call("GET", f"{_PATH}/languages"), "data.languages"), "language")
        pair = code_for(source.tag, codes, "from"), code_for(target.tag, codes, "into")
        if pair[0] == pair[1]:
            raise LanguageRefused(f"it takes {source.tag} and {target.tag} for one language")
        return pair

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        body = {"q": list(texts), "source": source, "target": target, "format": "html"}
        return members(dig(await self.call("POST", _PATH, json=body), "data.translations"), "translatedText")

    def failure(self, status: int, body: Any, wait: float | None) -> EngineError:
        """Both kinds of quota answer 403."""
        message = described(status, body)
        if status == 429 or (status == 403 and "rate limit" in message.lower()):
            return EngineBusy(message, wait, attempts=_ATTEMPTS_FOR_TWO_MINUTES)
        if status == 403 and "daily limit" in message.lower():
            return EngineError("the daily quota is spent (403)")
        return super().failure(status, body, wait)
