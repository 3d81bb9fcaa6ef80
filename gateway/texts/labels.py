"""Names a text's place in words that a translator can read, where its key is a path."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from gateway.model.field_path import ANYWHERE
from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.model.site import Resource

_BRACKETS = re.compile(r"\[(.*?)\](?=[.\[]|$)", re.DOTALL)
_STEP = re.compile(rf"(?P<name>[^.\[\]]+)|{_BRACKETS.pattern}", re.DOTALL)
_SPARE = re.compile(r"~\d+$")
_WORD_BREAK = re.compile(r"[\s_-]+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")

_ENVELOPES = frozenset({"acf", "attributes", "data", "fields"})
"""These stand before a field's own name, and say nothing."""
_WRAPPERS = frozenset({"processed", "rendered", "value"})
"""These stand behind it."""
_NAMES = {
    "alt": "image description",
    "alt text": "image description",
    "alternative text": "image description",
    "html": "content",
    "lexical": "content",
    "slug": "name in the address",
    "yoast head json": "SEO",
}
_WORDS = {
    "alt": "description",
    "cta": "call to action",
    "desc": "description",
    "faq": "FAQ",
    "faqs": "FAQs",
    "html": "HTML",
    "img": "image",
    "og": "social media",
    "seo": "SEO",
    "url": "URL",
}


def label_of(fields: Fields, key: str, positions: Mapping[str, int] | None = None) -> str:
    """A segment has the label of its field. An item that goes by its id gets a number only from `positions`."""
    key = _SPARE.sub("", field_key(key))
    path = fields.path_of(key)
    declared = iter(_BRACKETS.findall(path.text.replace(f"{ANYWHERE}.", f"{ANYWHERE}[].")) if path else ())
    parts: list[str] = []
    for step in _STEP.finditer(key):
        if step["name"]:
            parts.append(step["name"])
        elif parts:
            is_position = next(declared, None) == ""
            position = (positions or {}).get(key[: step.end()])
            parts[-1] = _item(parts[-1], step[2], is_position, position)
    while len(parts) > 1 and parts[0] in _ENVELOPES:
        del parts[0]
    if len(parts) > 1 and parts[-1] in _WRAPPERS:
        del parts[-1]
    return " › ".join(map(_readable, parts)) or key


def title_keys(resource: Resource) -> list[str]:
    """The fields that name a record, the best first: the one that its slug is made from, a title, and a name."""
    keys = [resource.slug_from] if resource.slug_from else []
    for label in ("Title", "Name"):
        keys += [path.text for path in resource.fields.paths if label_of(resource.fields, path.text) == label]
    return keys


def positions_in(keys: Iterable[str]) -> dict[str, int]:
    """Numbers the items of each array from 1, given a record's keys in reading order."""
    positions: dict[str, int] = {}
    counts = Counter[str]()
    for key in map(field_key, keys):
        for item in _BRACKETS.finditer(key):
            if key[: item.end()] not in positions:
                counts[key[: item.start()]] += 1
                positions[key[: item.end()]] = counts[key[: item.start()]]
    return positions


def _item(array: str, brackets: str, is_position: bool, position: int | None) -> str:
    if array == ANYWHERE:
        array = "part"
    if typed := re.fullmatch(r"[^=]+=(.+)#(\d+)", brackets, re.DOTALL):
        # Strapi writes a block's type as `sections.hero`.
        kind = typed[1].rpartition(".")[2]
        if kind.isdigit() or kind in ("true", "false"):
            kind = f"{array} {kind}"
        return kind if typed[2] == "1" else f"{kind} {typed[2]}"
    if is_position and (number := re.match(r"(#?)(\d{1,9})", brackets)):
        # Only `**` writes a `#` here, and counts from 1.
        position = int(number[2]) + (not number[1])
    return f"{array} {position}" if position else array


def _readable(name: str) -> str:
    words = [word.lower() for word in _WORD_BREAK.split(name.removeprefix("field_")) if word]
    text = _NAMES.get(" ".join(words)) or " ".join(_WORDS.get(word, word) for word in words) or name
    return text[0].upper() + text[1:]
