"""The engine `deepl`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.engine import EngineError, Machine
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for

_TAGS = {"tag_handling": "xml", "tag_handling_version": "v2", "non_splitting_tags": ["g"]}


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
        listed = await self.call("GET", "/v3/languages", params={"resource": "translate_text"})
        sources = _with_tag_handling(listed, "usable_as_source")
        targets = _with_tag_handling(listed, "usable_as_target")
        regional = {code[:2] for code in targets if code.startswith(("EN-", "PT-"))}
        origin = code_for(primary(source.tag), [code for code in sources if "-" not in code], "from")
        goal = code_for(target.tag, [code for code in targets if code not in regional], "into")
        self.takes_tags = sources[origin] and targets[goal]
        return origin, goal

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        body = {"text": list(texts), "source_lang": source, "target_lang": target, **(_TAGS if self.takes_tags else {})}
        return members(dig(await self.call("POST", "/v2/translate", json=body), "translations"), "text")

    def failure(self, status: int, body: Any, wait: float | None) -> EngineError:
        return EngineError("the quota is spent (456)") if status == 456 else super().failure(status, body, wait)


def _with_tag_handling(listed: Any, use: str) -> dict[str, bool]:
    """The codes of the languages that have this use, and whether DeepL handles tags in each."""
    found = {}
    for language in listed if type(listed) is list else ():
        if dig(language, use) is True:
            features = dig(language, "features")
            found[str(dig(language, "lang")).upper()] = type(features) in (dict, list) and "tag_handling" in features
    return found
