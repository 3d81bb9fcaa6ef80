"""The conditions of TYPO3's `baseVariants`: tests on applicationContext and getenv(), joined by and and or."""

import re
from collections.abc import Mapping

_OPERAND = r"""applicationContext|getenv\(\s*["']\w+["']\s*\)|"[^"]*"|'[^']*'"""
_TEST = re.compile(rf"({_OPERAND})(?:\s*(===?|!==?|matches|starts with|ends with|contains)\s*({_OPERAND}))?")


def holds(condition: str, environ: Mapping[str, str]) -> bool:
    """Raises ValueError for any other condition."""
    results = [
        [_test(test.strip(), environ) for test in re.split(r"&&|\sand\s", alternative)]
        for alternative in re.split(r"\|\||\sor\s", condition)
    ]
    return any(map(all, results))


def _test(text: str, environ: Mapping[str, str]) -> bool:
    if (match := _TEST.fullmatch(text)) is None:
        raise ValueError(text)
    left = _value(match[1], environ)
    operator = match[2]
    if operator is None:
        return left not in ("", "0")
    right = _value(match[3], environ)
    if operator == "matches":
        expression, _, flags = right[1:].rpartition(right[:1] or "/")
        try:
            return re.search(expression.replace("\\\\", "\\"), left, re.IGNORECASE if "i" in flags else 0) is not None
        except re.error:
            raise ValueError(text) from None
    if operator == "starts with":
        return left.startswith(right)
    if operator == "ends with":
        return left.endswith(right)
    if operator == "contains":
        return right in left
    return left != right if operator.startswith("!") else left == right


def _value(operand: str, environ: Mapping[str, str]) -> str:
    if operand == "applicationContext":
        return environ.get("TYPO3_CONTEXT") or "Production"
    if operand.startswith("getenv"):
        return environ.get(operand.removeprefix("getenv").strip("()\"' "), "")
    return operand[1:-1]
