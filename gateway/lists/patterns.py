"""Tests of a text against a pattern, none of which can take long."""

import fnmatch
import re
from collections.abc import Callable

# The wildcards of a glob, and the characters that literal_glob has put into brackets.
_STAR = re.compile(r"(?<!\[)\*")
_ANY_ONE = re.compile(r"(?<!\[)\?")
_LITERAL = re.compile(r"\[([*?\[])\]")


def has_single_wildcard(glob: str) -> bool:
    """Matching such a glob takes up to the text's length times its own."""
    return _ANY_ONE.search(glob) is not None


def text_test(kind: str, wanted: str) -> Callable[[str], object]:
    if kind == "glob":
        return _glob_test(wanted)
    tests: dict[str, Callable[[str], object]] = {
        "eq": wanted.__eq__,
        "contains": lambda text: wanted in text,
        "starts": lambda text: text.startswith(wanted),
        "ends": lambda text: text.endswith(wanted),
        "word": lambda text: f" {wanted}" in f" {text}",
    }
    return tests[kind]


def _glob_test(glob: str) -> Callable[[str], object]:
    if has_single_wildcard(glob):
        # fnmatch builds expressions that cannot backtrack exponentially.
        return re.compile(fnmatch.translate(glob)).match
    head, *rest = (_LITERAL.sub(r"\1", piece) if "[" in piece else piece for piece in _STAR.split(glob))
    if not rest:
        return head.__eq__
    middle = list(filter(None, rest[:-1]))
    tail = rest[-1]

    def test(text: str) -> bool:
        start = len(head)
        end = len(text) - len(tail)
        if start > end or not text.startswith(head) or not text.endswith(tail):
            return False
        for piece in middle:
            if (start := text.find(piece, start, end)) < 0:
                return False
            start += len(piece)
        return True

    return text_test("contains", middle[0]) if len(middle) == 1 and not head and not tail else test
