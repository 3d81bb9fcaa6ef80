"""Reads YAML into plain values and remembers the line of each.

Scalars stay text unless that loses nothing, so `no` is Norwegian and `007` keeps its zeros.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from gateway.config.placeholders import is_secret
from gateway.config.report import ConfigError, FileLine, Report, Where
from gateway.wire import textfile
from gateway.wire.errors import InputError
from gateway.wire.pasting import FENCE_ADVICE, ODD_SPACE, space_advice

_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_MOST_VALUES = 200_000
_MOST_LEVELS = 50
_HINTS = (
    (r"^\s*\t", "indent with spaces, not tabs"),
    (r"^\s*```", FENCE_ADVICE),
    (r"[:\[,-]\s*%env", "put the placeholder in quotes"),
    (r"[\[{].*[^\s'\",\[{][\[{]", "put values that hold { } or [ ] in quotes"),
    (r"[:\[,-]\s*[@*]", "put values that start with @ or * in quotes"),
)
_NOT_STRUCTURE = re.compile(r""""[^"]*+"|(?<!\w)'[^']*+'|(?<![^ \t])#.*""")
_MISPLACED_SPACE = re.compile(rf"(?:^[ \t-]*+|[\[{{,] *+)(?:[\w.-]++(?:: *+|(?={ODD_SPACE}++:(?: |$))))?({ODD_SPACE})")
"""In an indent, after a dash or a comma, or beside a key's colon. YAML takes it for a letter."""


class YamlFile(NamedTuple):
    data: Any
    places: dict[Where, FileLine]


def read(path: Path, report: Report) -> YamlFile:
    """Raises OSError where the file cannot be opened, and ConfigError where it is not YAML."""
    try:
        text = textfile.decode(path.read_bytes(), str(path))
    except InputError as error:
        raise ConfigError(str(error)) from None
    odd_spaces = _odd_spaces(text)
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        number = mark.line if mark else 0
        line = "".join(text.split("\n")[number : number + 1])
        hint = next((f"; {advice}" for pattern, advice in _HINTS if re.search(pattern, line)), "")
        # At an odd space, the parser may stumble only some lines later.
        causes = "".join(f"\n{path}:{at}: {advice}" for at, advice in odd_spaces.items() if at <= number + 1)
        raise ConfigError(f"{path}:{number + 1}: this is not YAML: {error.problem}{hint}{causes}") from None
    except yaml.reader.ReaderError as error:
        number = text.count("\n", 0, error.position) + 1
        raise ConfigError(f"{path}:{number}: remove the control character U+{error.character:04X}") from None
    except RecursionError:
        raise ConfigError(f"{path}: it is nested deeper than {_MOST_LEVELS} levels") from None
    for number, advice in odd_spaces.items():
        report.possible_cause(FileLine(str(path), number), advice)
    builder = _Builder(str(path), report)
    return YamlFile(None if root is None else builder.build(root, (), root), builder.places)


def _odd_spaces(text: str) -> dict[int, str]:
    """What to do about each, by the number of its line."""
    found = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.isascii() and (match := _MISPLACED_SPACE.search(_NOT_STRUCTURE.sub("x", line))):
            found[number] = space_advice(match[1])
    return found


class _Builder:
    def __init__(self, name: str, report: Report) -> None:
        self.name = name
        self.report = report
        self.places: dict[Where, FileLine] = {}

    def build(self, node: yaml.Node, where: Where, line_of: yaml.Node) -> Any:
        """`line_of` is the node whose line counts for the value: in a mapping, that is its key."""
        self.places[where] = place = FileLine(self.name, line_of.start_mark.line + 1)
        if len(where) > _MOST_LEVELS or len(self.places) > _MOST_VALUES:
            limit = f"{_MOST_LEVELS} levels or {_MOST_VALUES} values"
            raise ConfigError(f"{place.file}:{place.line}: the file goes past {limit}; look for aliases in a loop")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*where, index), item) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return {key.value: self.build(value, (*where, key.value), key) for key, value in self._pairs(node, 0)}
        if node.tag.startswith("!") and is_secret(where):
            # Other tools fill in `!ENV NAME`. With its tag, the value is seen to be a placeholder.
            return f"{node.tag} {node.value}"
        return _scalar(node.value) if isinstance(node, yaml.ScalarNode) and node.style is None else node.value

    def _pairs(self, node: yaml.MappingNode, level: int) -> list[tuple[yaml.Node, yaml.Node]]:
        """The mapping's own pairs, after those that `<<` merges in."""
        merged: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in node.value:
            place = FileLine(self.name, key.start_mark.line + 1)
            if not isinstance(key, yaml.ScalarNode):
                self.report.mistake_at(place, "a key must be text; put values that start with { in quotes")
            elif key.value == "<<" and level < 4:
                others = value.value if isinstance(value, yaml.SequenceNode) else [value]
                for other in reversed(others):
                    if isinstance(other, yaml.MappingNode):
                        merged.update((pair[0].value, pair) for pair in self._pairs(other, level + 1))
            elif key.value in own:
                first = own[key.value][0].start_mark.line + 1
                self.report.mistake_at(place, f"duplicate key {key.value!r}, first on line {first}; keep one")
            else:
                own[key.value] = key, value
        return list({**merged, **own}.values())


def _scalar(text: str) -> Any:
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]+\.[0-9]+", text) and repr(float(text)) == text:
        return float(text)
    return text
