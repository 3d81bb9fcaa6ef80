"""How a language orders texts and tells letters apart: by ICU where it is installed, and otherwise all alike."""

import unicodedata
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec

WITHOUT_ICU = (
    "ICU is not installed, so every language sorts by letters first, then by accents, then by case; "
    "for each language's own order, pip install PyICU"
)

PLAIN_LETTERS = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ł": "l"})
"""For the letters that Unicode does not take apart."""
_WITHOUT_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | PLAIN_LETTERS


def has_icu() -> bool:
    return find_spec("icu") is not None


def collation_version() -> str:
    """Keys that were stored under another version must be made again."""
    if not has_icu():
        return ""
    import icu

    return str(icu.ICU_VERSION)


@cache
def collation_key(tag: str) -> Callable[[str], bytes]:
    if not has_icu():
        return _plain_key
    import icu

    collator = icu.Collator.createInstance(icu.Locale.forLanguageTag(tag))
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)
    key: Callable[[str], bytes] = collator.getSortKey
    return key


def _plain_key(text: str) -> bytes:
    decomposed = unicodedata.normalize("NFKD", text)
    folded = decomposed.casefold()
    return "\0".join((folded.translate(_WITHOUT_ACCENTS), folded, decomposed.swapcase())).encode(errors="surrogatepass")


def are_one_letter(tag: str, one: str, other: str) -> bool:
    """Whether a letter and its plain form differ only by an accent. German `ä` and `a` do; Swedish ones do not."""
    key = _letter_key(tag)
    return key(one) == key(other)


@cache
def _letter_key(tag: str) -> Callable[[str], bytes]:
    if not has_icu():
        return lambda letter: b""
    import icu

    collator = icu.Collator.createInstance(icu.Locale.forLanguageTag(tag))
    collator.setStrength(icu.Collator.PRIMARY)
    key: Callable[[str], bytes] = collator.getSortKey
    return key
