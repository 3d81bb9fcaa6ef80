"""The parts of a text that no translation changes: addresses, names, shortcodes, and the terms to keep."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.placeholders import PLACEHOLDER
from gateway.wire.errors import excerpt

_URL = r"(?:https?://|\bwww\.)[!#-&*-;=?-Z\\^-~]*[A-Za-z0-9/=#_-]"
_EMAIL = r"(?<![A-Za-z0-9._+-])[A-Za-z0-9._+-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+"
# `\w` would take a whole sentence for one name, in a script without spaces.
_IN_NAME = r"[0-9A-Za-z_\u00c0-\u052f]"
_NAME = rf"{_IN_NAME}+(?:[./-]{_IN_NAME}+)*"
# Any other ending may be a sentence that lacks the space before it.
_ENDINGS = (
    "txt|md|pdf|rtf|docx?|xlsx?|pptx?|od[tsp]|epub|csv|json|xml|ya?ml|toml|ini|conf|html?|css|js|php|py|sh|sql|"
    "png|jpe?g|gif|svg|webp|mp[34]|wav|mov|zip|tar|gz|exe|dmg|apk|com|org|net|edu|gov"
)
_FILE_OR_HOST = rf"(?<!{_IN_NAME})(?<!{_IN_NAME}[./-]){_NAME}\.(?:{_ENDINGS})(?!{_IN_NAME})"
_MARKED_NAME = rf"""(?<![^\s(\["'“‘„«>/])[:$@#](?![0-9]){_NAME}"""
_SHORTCODES = (
    r"\[/[A-Za-z][\w-]*\]",
    r"\[[A-Za-z][\w-]*(?:\s+[\w-]+){0,3}=[^\[\]]*\]",
    r"\[[A-Za-z][\w-]*\s*/\]|\[[a-z][a-z0-9-]*_[\w-]+\]",
    # A word in brackets is prose, unless it is closed.
    r"\[(?P<shortcode>[A-Za-z][\w-]*)(?:\s[^\[\]]*)?\](?=.{0,2000}?\[/(?P=shortcode)\])",
)
_FIXED = (
    r"<!--.*?-->|</?[A-Za-z][^<>]*>",
    r"&(?:[A-Za-z][A-Za-z0-9]{1,31}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});",
    _URL,
    _EMAIL,
    *_SHORTCODES,
    r"[$%]\{[\w.]+\}|\{\}",
    PLACEHOLDER.pattern,
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]",
)
_ADDRESS = re.compile(rf"{_URL}|https?://\w+(?:\.\w+)*\.[a-z]{{2,}}|{_EMAIL}|{_FILE_OR_HOST}")
_MOST_SEARCHES = 100
"""Each reads the whole text."""
_MARKED_WORD = re.compile(r"(?<![\w&/#])[#@][^\W\d_]{1,40}")
# These spare most texts the long patterns, which take ten times as long.
_SIGN_OF_ADDRESS = re.compile(r"\.\S|://")
_SIGN_OF_FIXED_PART = re.compile(r"[<&\[{%$@#\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|[.:]\S")


@lru_cache(maxsize=32)
def fixed_parts(keep: tuple[str, ...] = ()) -> re.Pattern[str]:
    """Finds what no engine may change: tags, entities, addresses, placeholders, names, and the terms to keep."""
    terms = sorted(keep, key=len, reverse=True)
    # The first that matches wins. A phrase may begin with a file's name, and that with a word.
    phrases = [_as_word(t) for t in terms if " " in t]
    words = [_as_word(t) for t in terms if " " not in t]
    return re.compile("|".join((*_FIXED, *phrases, _MARKED_NAME, _FILE_OR_HOST, *words)), re.DOTALL)


def _as_word(term: str) -> str:
    """A pattern for the term as a whole word."""
    letter = r"[0-9A-Za-z\u00c0-\u052f]"
    start = f"(?<!{letter})" if _needs_boundary(term[0]) else ""
    end = f"(?!{letter})" if _needs_boundary(term[-1]) else ""
    return start + re.escape(term) + end


def _needs_boundary(character: str) -> bool:
    """Scripts without capitals may have no spaces either, so only a cased letter or a digit needs one."""
    return character.isdigit() or character.lower() != character.upper()


def without_fixed_parts(text: str, terms: tuple[str, ...]) -> str:
    return fixed_parts(terms).sub(" ", text) if may_have_fixed_parts(text, terms) else text


def may_have_fixed_parts(text: str, terms: tuple[str, ...]) -> bool:
    return _SIGN_OF_FIXED_PART.search(text) is not None or any(term in text for term in terms)


def added_marks(pair: Pair) -> Iterator[Finding]:
    """Apertium puts `#` or `@` before a word that it has failed on."""
    if "#" in pair.translation or "@" in pair.translation:
        marked = _MARKED_WORD.findall(pair.translation)
        if len(marked) > pair.original.count("#") + pair.original.count("@"):
            word = next((word for word in marked[:20] if word not in pair.original), marked[0])
            yield Finding(Kind.FIXED_PART, f"it adds {word}", word)


def added_addresses(pair: Pair) -> Iterator[Finding]:
    if _SIGN_OF_ADDRESS.search(pair.translation):
        known = pair.original.lower()
        addresses = {address.lower() for address in _ADDRESS.findall(pair.translation)}
        if len(addresses) > _MOST_SEARCHES:
            addresses -= {address.lower() for address in _ADDRESS.findall(pair.original)}
        added = addresses if len(addresses) > _MOST_SEARCHES else {one for one in addresses if one not in known}
        if added:
            yield Finding(Kind.ADDRESS, f"it adds an address or a file name, {excerpt(min(added), 60)}")


def lost_parts(pair: Pair) -> Iterator[Finding]:
    if not may_have_fixed_parts(pair.original, pair.qa.terms):
        return
    wanted = _parts_in(pair.original, pair.qa.terms)
    if len(wanted) > _MOST_SEARCHES:
        kept = _parts_in(pair.translation, pair.qa.terms)
        wanted = {part: count for part, count in wanted.items() if kept.get(part, 0) < count}
    for part, count in islice(wanted.items(), _MOST_SEARCHES):
        if pair.translation.count(part) < count:
            is_spelling = part[0] in "<&" or not part.isprintable()
            yield Finding(Kind.SPELLING if is_spelling else Kind.FIXED_PART, f"it loses {part[:40]}", part)


def _parts_in(text: str, terms: tuple[str, ...]) -> dict[str, int]:
    """How often it has each. A translator may number placeholders, so they have a check of their own."""
    found = Counter(match[0] for match in fixed_parts(terms).finditer(text))
    return {part: count for part, count in found.items() if part == "%%" or not PLACEHOLDER.fullmatch(part)}
