"""What the index keeps of a record in one language.

The whole record answers any query. The other columns hold what the evaluator would make of it, and only save time.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from gateway.lists.evaluation import Evaluator, values_at
from gateway.model.criteria import Search, SortKey
from gateway.model.site import Resource
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

_LONGEST_VALUE = 300


class IndexColumn(NamedTuple):
    kind: Literal["record", "text", "words", "values", "key"]
    field: str = ""
    scope: Search | None = None
    """For the folded text and for its distinct words: a search without a text."""


RECORD = IndexColumn("record")


def columns_of(resource: Resource) -> list[IndexColumn]:
    simple = [path.text for path in resource.fields.paths if not path.repeats]
    searches = [Search("", fields=resource.search)] if resource.search else resource.shape.searches
    columns = [RECORD]
    for kind in ("words", "text"):
        columns += [IndexColumn(kind, scope=scope) for search in searches for scope in _scopes(resource, search)]
    columns += [IndexColumn("values", field) for field in (*simple, *resource.shape.also_compared)]
    columns += [IndexColumn("key", field) for field in simple]
    return list(dict.fromkeys(columns))


def searched_columns(resource: Resource, search: Search, spellings: Sequence[str]) -> list[IndexColumn]:
    """Those that between them would hold all that a search looks in. The words are under half as long as the text."""
    is_phrase = any(" " in spelling for spelling in spellings)
    return [IndexColumn("text" if is_phrase else "words", scope=scope) for scope in _scopes(resource, search)]


def _scopes(resource: Resource, search: Search) -> list[Search]:
    fields = search.fields
    if not (fields or search.everywhere or resource.fields.repeats):
        fields = tuple(path.text for path in resource.fields.paths)
    return [Search("", fields=(field,)) for field in fields] or [Search("", search.everywhere)]


def cells_of(columns: Sequence[IndexColumn], record: Record, evaluator: Evaluator) -> dict[IndexColumn, str]:
    """`record` is without its markup. Only the cells of the kind `text` have line breaks.

    A record without a cell has no text or words there. For values and keys, the whole record must then tell.
    """
    cells = {RECORD: jsontext.encode(record).decode()}
    for column in columns:
        if column.kind == "text" and column.scope and (texts := evaluator.searched_texts(column.scope, record)):
            cells[column] = "\n".join(texts)
            cells[column._replace(kind="words")] = " ".join(dict.fromkeys(cells[column].split()))
        elif column.field and (cell := _short_cell(column, record, evaluator)):
            cells[column] = cell
    return cells


def _short_cell(column: IndexColumn, record: Record, evaluator: Evaluator) -> str | None:
    values = values_at(record, column.field.split("."))
    spelled = jsontext.encode(values).decode()
    if len(spelled) > _LONGEST_VALUE:
        return None
    if column.kind == "values":
        return spelled
    # Of several values, the direction decides which counts.
    return evaluator.sort_value(record, SortKey(column.field)) if len(values) <= 1 else None
