"""The engine `libretranslate`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.engine import EngineBusy, EngineError
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for

_ODD_CODES = {"zt": "zh-Hant", "pb": "pt-BR"}
_WITH_REGIONS = ("pt-BR", "zh-Hans", "zh-Hant")


class LibreTranslate(HttpEngine):
    suffixes = ("/translate",)
    most_texts = 25
    most_bytes = 10_000
    # Repeated 429s can end in a ban.
    at_once = 1
    first_pause = 4.0
    # With `format: html` it translates each stretch between tags alone.
    takes_tags = False

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        """It also learns the operator's limit on a request's length."""
        limit = dig(await self._optional("/frontend/settings"), "charLimit")
        if type(limit) is int and limit > 0:
            self.most_bytes = min(self.most_bytes, limit)
        listed = await self._optional("/languages")
        codes = members(listed, "code") or [*{primary(source.tag), primary(target.tag)} - {"zh"}, *_WITH_REGIONS]
        origin = code_for(source.tag, codes, "from", _ODD_CODES)
        targets = dict(zip(map(str, codes), members(listed, "targets"), strict=False)).get(origin) or codes
        # Its plain `pt` is Portugal's.
        wanted = "pt" if primary(target.tag) == "pt" and target.tag != "pt-BR" else target.tag
        return origin, code_for(wanted, targets, f"from {source.tag} into", _ODD_CODES)

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        body = {"q": list(texts), "source": source, "target": target, "format": "text"}
        answer = await self.call("POST", "/translate", json=body | ({"api_key": self.key} if self.key else {}))
        found = dig(answer, "translatedText")
        return found if type(found) is list else []

    async def _optional(self, path: str) -> Any:
        """A proxy before the server may let only translations through."""
        try:
            return await self.call("GET", path)
        except EngineBusy:
            raise
        except EngineError:
            return None
