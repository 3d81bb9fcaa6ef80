"""What the index keeps of a record in one language.

The whole record answers any query. The other columns hold what the evaluator would make of it, and only save time.
"""

from typing import Literal, NamedTuple

from gateway.lists.evaluation import Evaluator, values_at
from gateway.model.criteria import Search, SortKey
from gateway.model.site import Resource
from gateway.wire import jsontext
from gateway.wire.jsontext import Record

_LONGEST_VALUE = 300


class IndexColumn(NamedTuple):
    kind: Literal["record", "words", "values", "key"]
    field: str = ""
    scope: Search | None = None
    """For words: a search without a text."""


RECORD = IndexColumn("record")


def columns_of(resource: Resource) -> list[IndexColumn]:
    simple = [path.text for path in resource.fields.paths if not path.repeats]
    searches = [Search("", fields=resource.search)] if resource.search else resource.shape.searches
    columns = [RECORD]
    columns += [column for search in searches for column in word_columns(resource, search)]
    columns += [IndexColumn("values", field) for field in (*simple, *resource.shape.also_compared)]
    columns += [IndexColumn("key", field) for field in simple]
    return list(dict.fromkeys(columns))


def word_columns(resource: Resource, search: Search) -> list[IndexColumn]:
    """Those that between them would hold all that a search looks in."""
    fields = search.fields
    if not (fields or search.everywhere or resource.fields.repeats):
        fields = tuple(path.text for path in resource.fields.paths)
    scopes = [Search("", fields=(field,)) for field in fields] or [Search("", search.everywhere)]
    return [IndexColumn("words", scope=scope) for scope in scopes]


def cell_of(column: IndexColumn, record: Record, evaluator: Evaluator) -> str | None:
    """`record` is without its markup. Only words have line breaks.

    A record without a cell has no words there. For values and keys, the whole record must then tell.
    """
    if column.scope:
        texts = evaluator.searched_texts(column.scope, record)
        return "\n".join(texts) if texts else None
    if column == RECORD:
        return jsontext.encode(record).decode()
    values = values_at(record, column.field.split("."))
    spelled = jsontext.encode(values).decode()
    if len(spelled) > _LONGEST_VALUE:
        return None
    if column.kind == "values":
        return spelled
    # Of several values, the direction decides which counts.
    return evaluator.sort_value(record, SortKey(column.field)) if len(values) <= 1 else None
