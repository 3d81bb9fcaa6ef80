"""Parses a client's document within the limits, and keeps what the gateway needs to know of each operation."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from graphql import GraphQLError, parse
from graphql import language as ast

from gateway.graphql.errors import GraphQLProblem
from gateway.wire.errors import excerpt

MOST_BYTES = 64 * 1024
_MOST_TOKENS = 10_000
_DEEPEST = 100
_MOST_EXPANDED = 1_000_000
_INTROSPECTION = ("__schema", "__type")
_INCREMENTAL = ("defer", "stream")


class Variable(NamedTuple):
    name: str


class StringLiteral(NamedTuple):
    """A string that stands in the document, from `start` to `end` with its quotes."""

    value: str
    start: int
    end: int


class SelectedField(NamedTuple):
    key: str
    """Its alias, or else its name."""
    name: str
    arguments: Mapping[str, Any]
    """As JSON values, with a `Variable` or a `StringLiteral` where one stands."""
    has_selection: bool


class SelectionSet(NamedTuple):
    end: int
    """The position of its closing brace."""
    fields: list[SelectedField]
    """Those that stand in it directly, and not in a fragment."""
    within: str
    """The name of the field that it selects from. Empty at the root. A fragment has that of its first use."""


@dataclass(eq=False)
class Operation:
    text: str
    """The whole document."""
    kind: str
    defaults: dict[str, Any]
    prefix: str
    """The beginning of the aliases that the gateway adds. It occurs nowhere in the document."""
    has_mutation_beside: bool
    sets: list[SelectionSet] = field(default_factory=list)
    """Its own and those of the fragments that it uses, each once, without those of introspection."""
    is_incremental: bool = False
    ids: frozenset[tuple[int, str]] = frozenset()
    """The positions in `sets` at which a type has come without its id, each with the type. Answers teach them."""

    def fields_with_arguments(self) -> Iterator[SelectedField]:
        return (one for selection in self.sets for one in selection.fields if one.arguments)

    def variables(self, sent: Mapping[str, Any]) -> dict[str, Any]:
        return {**self.defaults, **sent}


def resolved(value: Any, variables: Mapping[str, Any]) -> Any:
    """An argument as plain JSON. A member whose variable has no value is left out, as the server leaves it."""
    if type(value) is Variable:
        return variables.get(value.name)
    if type(value) is StringLiteral:
        return value.value
    if type(value) is list:
        return [resolved(item, variables) for item in value]
    if type(value) is dict:
        given = {name: x for name, x in value.items() if type(x) is not Variable or x.name in variables}
        return {name: resolved(inner, variables) for name, inner in given.items()}
    return value


def read_operation(text: str, name: str | None) -> Operation:
    """The operation that a request chooses. Raises GraphQLProblem."""
    if len(text) > MOST_BYTES or len(text.encode(errors="replace")) > MOST_BYTES:
        raise _invalid(f"The document is larger than {MOST_BYTES} bytes; send long values as variables.")
    try:
        return _read(text, name)
    except GraphQLError as error:
        places = [(place.line, place.column) for place in error.locations or ()]
        raise GraphQLProblem(400, excerpt(error.message, 300), "GRAPHQL_PARSE_FAILED", places) from None
    except RecursionError:
        raise _too_deep() from None


def _read(text: str, name: str | None) -> Operation:
    operations = []
    fragments: dict[str, ast.SelectionSetNode] = {}
    for node in parse(text, max_tokens=_MOST_TOKENS).definitions:
        if isinstance(node, ast.OperationDefinitionNode):
            operations.append(node)
        elif not isinstance(node, ast.FragmentDefinitionNode):
            raise _invalid("The document may hold only operations and fragments.")
        elif fragments.setdefault(node.name.value, node.selection_set) is not node.selection_set:
            raise _invalid(f"There can be only one fragment named {excerpt(node.name.value)!r}.")
    expansion = _Expansion(fragments)
    for selection in (*(node.selection_set for node in operations), *fragments.values()):
        expansion.measure(selection, 1)
    chosen = _chosen(operations, name)
    defined = chosen.variable_definitions or ()
    operation = Operation(
        text=text,
        kind=chosen.operation.value,
        defaults={x.variable.name.value: resolved(_value(x.default_value), {}) for x in defined if x.default_value},
        prefix=_free_prefix(text),
        has_mutation_beside=any(node.operation is ast.OperationType.MUTATION for node in operations),
    )
    _gather(operation, chosen.selection_set, fragments)
    return operation


def _chosen(operations: list[ast.OperationDefinitionNode], name: str | None) -> ast.OperationDefinitionNode:
    found = [node for node in operations if name is None or (node.name and node.name.value == name)]
    if len(found) == 1:
        return found[0]
    if name is None:
        raise _invalid("The document must have one operation, or operationName must choose one.")
    raise _invalid(f"The document must have one operation named {excerpt(name)!r}.")


def _free_prefix(text: str) -> str:
    taken = set(re.findall(r"_lg(\d*)_", text))
    return next(f"_lg{number}_" for number in ("", *map(str, range(len(taken)))) if number not in taken)


class _Extent(NamedTuple):
    depth: int
    selections: int


class _Expansion:
    """Measures selections as they would be with their fragments expanded, without expanding any."""

    def __init__(self, fragments: Mapping[str, ast.SelectionSetNode]) -> None:
        self._fragments = fragments
        self._known: dict[int, _Extent] = {}
        self._open: set[int] = set()

    def measure(self, node: ast.SelectionSetNode, level: int) -> _Extent:
        if id(node) in self._open:
            raise _invalid("A fragment of the document is spread within itself.")
        if level > _DEEPEST:
            raise _too_deep()
        if id(node) not in self._known:
            self._open.add(id(node))
            inner = [self.measure(one, level + 1) for one in _sets_in(node, self._fragments)]
            self._open.remove(id(node))
            depth = 1 + max((one.depth for one in inner), default=0)
            self._known[id(node)] = _Extent(depth, len(node.selections) + sum(one.selections for one in inner))
        extent = self._known[id(node)]
        if extent.depth > _DEEPEST:
            raise _too_deep()
        if extent.selections > _MOST_EXPANDED:
            raise _invalid(f"The document's fragments expand to more than {_MOST_EXPANDED} selections.")
        return extent


def _sets_in(
    node: ast.SelectionSetNode, fragments: Mapping[str, ast.SelectionSetNode], skipped: tuple[str, ...] = ()
) -> Iterator[ast.SelectionSetNode]:
    """The selection sets one level further in, except those of the fields named in `skipped`."""
    for selection in node.selections:
        if isinstance(selection, ast.FragmentSpreadNode):
            if selection.name.value not in fragments:
                raise _invalid(f"Unknown fragment {excerpt(selection.name.value)!r}.")
            yield fragments[selection.name.value]
        elif isinstance(selection, ast.FieldNode) and selection.name.value in skipped:
            continue
        elif isinstance(selection, ast.FieldNode | ast.InlineFragmentNode) and selection.selection_set:
            yield selection.selection_set


def _gather(operation: Operation, root: ast.SelectionSetNode, fragments: Mapping[str, ast.SelectionSetNode]) -> None:
    nodes = [root]
    within = {id(root): ""}
    for node in nodes:
        fields = [_field(one) for one in node.selections if isinstance(one, ast.FieldNode)]
        operation.sets.append(SelectionSet(_span(node)[1] - 1, fields, within[id(node)]))
        directives = (directive for one in node.selections for directive in one.directives or ())
        operation.is_incremental |= any(directive.name.value in _INCREMENTAL for directive in directives)
        names = {id(one.selection_set): one.name.value for one in node.selections if isinstance(one, ast.FieldNode)}
        for inner in _sets_in(node, fragments, _INTROSPECTION):
            if id(inner) not in within:
                within[id(inner)] = names.get(id(inner), within[id(node)])
                nodes.append(inner)


def _field(node: ast.FieldNode) -> SelectedField:
    arguments = {argument.name.value: _value(argument.value) for argument in node.arguments or ()}
    return SelectedField((node.alias or node.name).value, node.name.value, arguments, node.selection_set is not None)


def _value(node: ast.Node, level: int = 1) -> Any:
    if level > _DEEPEST:
        raise _too_deep()
    if isinstance(node, ast.VariableNode):
        return Variable(node.name.value)
    if isinstance(node, ast.StringValueNode):
        return StringLiteral(node.value, *_span(node))
    if isinstance(node, ast.ListValueNode):
        return [_value(item, level + 1) for item in node.values or ()]
    if isinstance(node, ast.ObjectValueNode):
        return {member.name.value: _value(member.value, level + 1) for member in node.fields or ()}
    if isinstance(node, ast.IntValueNode) and len(node.value) < 100:
        return int(node.value)
    if isinstance(node, ast.IntValueNode | ast.FloatValueNode):
        return float(node.value)
    return getattr(node, "value", None)


def _span(node: ast.Node) -> tuple[int, int]:
    assert node.loc is not None
    return node.loc.start, node.loc.end


def _invalid(detail: str) -> GraphQLProblem:
    return GraphQLProblem(400, detail, "GRAPHQL_VALIDATION_FAILED")


def _too_deep() -> GraphQLProblem:
    return _invalid(f"The document is nested deeper than {_DEEPEST} levels.")
