"""The engine `deepl`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.engine import EngineError, Machine
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for


class DeepL(HttpEngine):
    needs_key = True
    suffixes = ("/v2/translate", "/v2")
    most_bytes = 60_000

    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.default_url = "https://api-free.deepl.com" if (self.key or "").endswith(":fx") else "https://api.deepl.com"

    @property
    def headers(self) -> dict[str, str]:
        return {"authorization": f"DeepL-Auth-Key {self.key}"}

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        """A source has neither region nor script. `EN` and `PT` are no targets where their regions are."""
        origin = code_for(primary(source.tag), await self._codes("source"), "from")
        targets = await self._codes("target")
        regional = {code[:2] for code in targets if code.startswith(("EN-", "PT-"))}
        return origin, code_for(target.tag, [code for code in targets if code not in regional], "into")

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        tags = {"tag_handling": "xml", "tag_handling_version": "v2", "non_splitting_tags": ["g"]}
        body = {"text": list(texts), "source_lang": source, "target_lang": target, **tags}
        return members(dig(await self.call("POST", "/v2/translate", json=body), "translations"), "text")

    def failure(self, status: int, body: Any, wait: float | None) -> EngineError:
        return EngineError("the quota is spent (456)") if status == 456 else super().failure(status, body, wait)

    async def _codes(self, kind: str) -> list[str]:
        return list(map(str, members(await self.call("GET", "/v2/languages", params={"type": kind}), "language")))
