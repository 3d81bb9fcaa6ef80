"""How a language orders texts and tells letters apart: by ICU where it is installed, and otherwise all alike."""

import unicodedata
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec

WITHOUT_ICU = (
    "ICU is not installed, so every language sorts by letters first, then by accents, then by case; "
    "for each language's own order, pip install PyICU"
)

_WITHOUT_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ł": "l"}
)


def has_icu() -> bool:
    return find_spec("icu") is not None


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


class _PlainLetters(dict[int, str]):
    """For `str.translate`: each character as the plain letters that the language's collation takes it for."""

    def __init__(self, are_alike: Callable[[str, str], bool]) -> None:
        self._are_alike = are_alike

    def __missing__(self, code: int) -> str:
        parts = unicodedata.normalize("NFKD", character := chr(code)).casefold().translate(_WITHOUT_ACCENTS)
        plain = "".join(part for part in parts if not unicodedata.combining(part))
        self[code] = plain if plain != character and self._are_alike(character, plain) else character
        return self[code]


@cache
def unaccented(tag: str) -> Callable[[str], str]:
    """A function that takes the accents off case-folded texts.

    German `ä` becomes `a`; Swedish `ä` is a letter of its own, and stays.
    """
    if has_icu():
        import icu

        collator = icu.Collator.createInstance(icu.Locale.forLanguageTag(tag))
        collator.setStrength(icu.Collator.PRIMARY)
        letters = _PlainLetters(lambda one, other: bool(collator.compare(one, other) == 0))
    else:
        letters = _PlainLetters(lambda one, other: True)
    return lambda text: text if text.isascii() else text.translate(letters)
