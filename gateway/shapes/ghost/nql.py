"""NQL, the language of Ghost's `filter`: `featured:true+(title:~'tea',tag:[food,craft])`."""

import re
from collections.abc import Iterator, Mapping

from gateway.model.criteria import Compare, Condition, Operator, Unsupported, all_of, any_of, negated

_QUOTED = r"'(?:[^'\\]|\\.)*'"
_VALUE = re.compile(rf"{_QUOTED}|[^\s'+,()\[\]]+", re.DOTALL)
_RULE = re.compile(
    rf"(?P<name>[A-Za-z_][\w.]*):\s*(?P<minus>-?)(?P<operator>~[\^$]?|[<>]=?|)\s*"
    rf"(?P<values>\[(?:{_QUOTED}|[^'\]])*\]|{_VALUE.pattern})",
    re.DOTALL,
)
_TOKEN = re.compile(rf"{_RULE.pattern}|\S", re.DOTALL)
_OPERATORS: dict[str, Operator] = {
    "": "eq",
    "~": "contains",
    "~^": "starts",
    "~$": "ends",
    "<": "lt",
    "<=": "lte",
    ">": "gt",
    ">=": "gte",
}
_PATHS = {
    "tag": "tags.slug",
    "tags": "tags.slug",
    "author": "authors.slug",
    "authors": "authors.slug",
    "primary_tag": "primary_tag.slug",
    "primary_author": "primary_author.slug",
}
_IGNORED = ("html", "plaintext")
"""Ghost takes the rules on these out of a filter."""
_DEEPEST = 20

_Tokens = list[re.Match[str]]


class _UnreadableError(Exception):
    pass


def quoted(value: str) -> str:
    return "'" + re.sub(r"['\"\\]", r"\\\g<0>", value) + "'"


def conjuncts(text: str) -> list[str]:
    """The parts that a record must all meet."""
    tokens = list(_TOKEN.finditer(text))
    try:
        _condition(tokens, 0)
    except _UnreadableError:
        return [text]
    return [text[part[0].start() : part[-1].end()] for part in _conjuncts(tokens)]


def condition_of(text: str) -> Condition | None:
    """None for a filter that has no effect, or that only Ghost can judge."""
    try:
        return _condition(list(_TOKEN.finditer(text)), 0)
    except _UnreadableError:
        return None


def with_values(text: str, field: str, values: Mapping[str, str]) -> str:
    """The filter with other values in its rules on one field."""

    def value(found: re.Match[str]) -> str:
        old = _unquoted(found[0])
        return found[0] if values.get(old, old) == old else quoted(values[old])

    def rule(found: re.Match[str]) -> str:
        if _PATHS.get(found["name"], found["name"]) != field:
            return found[0]
        return text[found.start() : found.start("values")] + _VALUE.sub(value, found["values"])

    return _RULE.sub(rule, text)


def _conjuncts(tokens: _Tokens) -> Iterator[_Tokens]:
    if len(_split(tokens, ",")) > 1:
        yield tokens
        return
    for part in _split(tokens, "+"):
        yield from _conjuncts(part[1:-1]) if len(part) > 1 else [part]


def _split(tokens: _Tokens, sign: str) -> list[_Tokens]:
    """At each sign that is outside parentheses."""
    parts: list[_Tokens] = [[]]
    depth = 0
    for token in tokens:
        depth += (token[0] == "(") - (token[0] == ")")
        if token[0] == sign and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _condition(tokens: _Tokens, depth: int) -> Condition | None:
    for sign, join in ((",", any_of), ("+", all_of)):
        if len(parts := _split(tokens, sign)) > 1:
            conditions = list(filter(None, [_condition(part, depth) for part in parts]))
            return join(conditions) if conditions else None
    if len(tokens) == 1 and tokens[0]["name"]:
        return _rule(tokens[0])
    if len(tokens) > 2 and tokens[0][0] == "(" and tokens[-1][0] == ")" and depth < _DEEPEST:
        return _condition(tokens[1:-1], depth + 1)
    raise _UnreadableError


def _rule(rule: re.Match[str]) -> Condition | None:
    field = _PATHS.get(rule["name"], rule["name"])
    if field in _IGNORED:
        return None
    values = _VALUE.findall(rule["values"])
    if not values:
        raise _UnreadableError
    condition = any_of(_comparison(field, _OPERATORS[rule["operator"]], value) for value in values)
    if not rule["minus"]:
        return condition
    if "." in field and "null" not in values:
        # A post without tags does not have this one.
        return any_of((Compare(field, "null"), negated(condition)))
    return negated(condition)


def _comparison(field: str, operator: Operator, written: str) -> Condition:
    if written.lower() == "null":
        return Compare(field, "null")
    if not field.endswith("_at"):
        return Compare(field, operator, _unquoted(written), ignore_case=True)
    if written.startswith("now"):
        return Unsupported(field, "a relative date cannot be an alternative to a translated text")
    return Compare(field, operator, _unquoted(written).replace(" ", "T"))


def _unquoted(written: str) -> str:
    return re.sub(r"\\(['\"\\])", r"\1", written[1:-1]) if written[0] == "'" else written
