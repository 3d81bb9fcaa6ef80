"""Keeps a site's terms in a DeepL glossary. That is one for all languages, since the free plan allows no second."""

from typing import Any
from urllib.parse import quote

from gateway.model.field_path import dig
from gateway.model.terms import Terms
from gateway.translating.engines.http import HttpEngine

_PATH = "/v3/glossaries"


async def stored_glossary(engine: HttpEngine, terms: Terms, source: str, target: str) -> str:
    """The id of the glossary, whose dictionary for these two languages now has just these terms."""
    name = f"locale-gateway {terms.name}"
    pair = {"source_lang": source, "target_lang": target}
    entries = [f"{term.original}\t{term.translation}" for term in terms.all]
    dictionary = pair | {"entries": "\n".join(entries), "entries_format": "tsv"}
    listed = _items(await engine.call("GET", _PATH), "glossaries")
    # Two processes may each have made one at the same moment.
    own = min((one for one in listed if dig(one, "name") == name), key=_id_of, default=None)
    if own is None:
        return _id_of(await engine.call("POST", _PATH, json={"name": name, "dictionaries": [dictionary]}))
    path = f"{_PATH}/{quote(_id_of(own), safe='')}"
    if pair not in map(_pair_of, _items(own, "dictionaries")) or await _entries(engine, path, pair) != set(entries):
        await engine.call("PUT", f"{path}/dictionaries", json=dictionary)
    return _id_of(own)


async def _entries(engine: HttpEngine, path: str, pair: dict[str, str]) -> set[str]:
    answer = await engine.call("GET", f"{path}/entries", params=pair)
    # Its API description has the dictionary by itself, and its own clients expect a list of them.
    dictionaries = _items(answer, "dictionaries") or [answer]
    return {line for dictionary in dictionaries for line in str(dig(dictionary, "entries")).splitlines() if line}


def _items(answer: Any, name: str) -> list[Any]:
    items = dig(answer, name)
    return items if type(items) is list else []


def _id_of(glossary: Any) -> str:
    return str(dig(glossary, "glossary_id") or "")


def _pair_of(dictionary: Any) -> dict[str, str]:
    return {key: str(dig(dictionary, key)).lower() for key in ("source_lang", "target_lang")}
