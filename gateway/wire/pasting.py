"""Names what a web page, a word processor or a chat has left in text that was copied from it."""

import re
import unicodedata

ODD_SPACE = "[\xa0\u2000-\u200b\u202f\u205f\u3000]"
FENCE_ADVICE = "remove the lines of the code fence (```), and any text outside it"

_FENCE = re.compile(r"^[ \t]*+(?:```|~~~)", re.MULTILINE)


def has_fence(text: str) -> bool:
    return _FENCE.search(text) is not None


def space_advice(character: str) -> str:
    return f"replace the {unicodedata.name(character).lower()} (U+{ord(character):04X}) with a plain space"


def json_advice(text: str, position: int) -> str:
    """What to do about JSON that cannot be read past this position. Empty if that is not known."""
    rest = text[position:]
    if has_fence(text):
        return FENCE_ADVICE
    if rest.startswith(("//", "/*", "#")):
        return "remove the comment, since JSON has none"
    if re.match(ODD_SPACE, rest):
        return space_advice(rest[0])
    if rest.startswith(tuple("'“”„‘’")):
        return 'put texts and names in straight double quotes (")'
    # From Python 3.13 on, the position is the comma's.
    if re.match(r",\s*+[\]}]", rest) or (rest.startswith(("]", "}")) and text[:position].rstrip().endswith(",")):
        return "remove the comma after the last entry"
    return ""
