"""The engine `deepl`."""

from collections.abc import Sequence
from typing import Any

from gateway.model.engine import EngineBusy, EngineError, Machine, TermsRefused
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.terms import Terms
from gateway.translating.engines.deepl_glossary import stored_glossary
from gateway.translating.engines.http import HttpEngine, members
from gateway.translating.engines.languages import code_for

_TAGS = {"tag_handling": "xml", "tag_handling_version": "v2", "non_splitting_tags": ["g"]}
# With `more` and `less`, a language without formality would be refused.
_FORMALITY = {"formal": "prefer_more", "informal": "prefer_less"}


class DeepL(HttpEngine):
    needs_key = True
    suffixes = ("/v2/translate", "/v2")
    most_bytes = 60_000

    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self.default_url = "https://api-free.deepl.com" if (self.key or "").endswith(":fx") else "https://api.deepl.com"
        self._has_glossaries = False
        self._for_language: dict[str, Any] = {}
        """What each request into the present language has."""

    @property
    def headers(self) -> dict[str, str]:
        return {"authorization": f"DeepL-Auth-Key {self.key}"}

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        """A source has neither region nor script. `EN` and `PT` are no targets where their regions are."""
        listed = await self.call("GET", "/v3/languages", params={"resource": "translate_text"})
        sources = _features(listed, "usable_as_source")
        targets = _features(listed, "usable_as_target")
        regional = {code[:2] for code in targets if code.startswith(("EN-", "PT-"))}
        origin = code_for(primary(source.tag), [code for code in sources if "-" not in code], "from")
        goal = code_for(target.tag, [code for code in targets if code not in regional], "into")
        shared = sources[origin] & targets[goal]
        self.takes_tags = "tag_handling" in shared
        self._has_glossaries = "glossary" in shared and _base(origin) != _base(goal)
        self._for_language = dict(_TAGS) if self.takes_tags else {}
        if target.formality:
            self._for_language["formality"] = _FORMALITY[target.formality]
        return origin, goal

    async def learn_terms(self, terms: Terms, source: str, target: str) -> bool:
        if not self._has_glossaries:
            return False
        try:
            glossary_id = await stored_glossary(self, terms, _base(source), _base(target))
        except EngineBusy:
            raise
        except EngineError as error:
            raise TermsRefused(str(error)) from None
        if glossary_id:
            self._for_language["glossary_id"] = glossary_id
        return bool(glossary_id)

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        body = {"text": list(texts), "source_lang": source, "target_lang": target, **self._for_language}
        return members(dig(await self.call("POST", "/v2/translate", json=body), "translations"), "text")

    def failure(self, status: int, body: Any, wait: float | None) -> EngineError:
        return EngineError("the quota is spent (456)") if status == 456 else super().failure(status, body, wait)


def _features(listed: Any, use: str) -> dict[str, set[str]]:
    """The codes of the languages that have this use, each with what DeepL can do in it."""
    found = {}
    for language in listed if type(listed) is list else ():
        if dig(language, use) is True:
            features = dig(language, "features")
            names = features if type(features) in (dict, list) else ()
            found[str(dig(language, "lang")).upper()] = set(map(str, names))
    return found


def _base(code: str) -> str:
    """A glossary for a language serves all of its regions."""
    return code.partition("-")[0].lower()
