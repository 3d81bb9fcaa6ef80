"""The parts of a text that no translation changes: addresses, names, shortcodes, and the terms to keep."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.placeholders import PLACEHOLDER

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
_ADDRESS = re.compile(f"{_URL}|{_EMAIL}|{_FILE_OR_HOST}")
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


def added_addresses(pair: Pair) -> Iterator[Finding]:
    if _SIGN_OF_ADDRESS.search(pair.translation):
        known = pair.original.lower()
        if any(address.lower() not in known for address in _ADDRESS.findall(pair.translation)):
            yield Finding(Kind.ADDRESS, "it adds an address or a file name")


def lost_parts(pair: Pair) -> Iterator[Finding]:
    if not (_SIGN_OF_FIXED_PART.search(pair.original) or any(term in pair.original for term in pair.qa.terms)):
        return
    for part, count in Counter(match[0] for match in fixed_parts(pair.qa.terms).finditer(pair.original)).items():
        # A translator may number placeholders, so they have a check of their own.
        if pair.translation.count(part) < count and (part == "%%" or not PLACEHOLDER.fullmatch(part)):
            is_spelling = part[0] in "<&" or not part.isprintable()
            yield Finding(Kind.SPELLING if is_spelling else Kind.FIXED_PART, f"it loses {part[:40]}", part)
