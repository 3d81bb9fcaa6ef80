"""The tables as this release knows them. A change here needs a new file under migrations/versions."""

from sqlalchemy import BigInteger, Column, Double, Index, MetaData, Table, Text, text

HEAD = "0001"
VERSION_TABLE = "lg_schema_version"

metadata = MetaData()


def _translation_columns() -> list[Column[str] | Column[float]]:
    """`value` and `original` hold JSON.

    The record comes first in the key. Behind the site it would let PostgreSQL, until its statistics catch up with
    an import, read all of a site's rows for each look-up.
    """
    return [
        *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "field", "mode")),
        Column("value", Text, nullable=False),
        Column("original", Text),
        Column("author", Text, nullable=False),
        Column("written_at", Double, nullable=False),
    ]


IS_NO_DEFAULT = text("language = '@no-default'")

translations = Table(
    "lg_translations",
    metadata,
    *_translation_columns(),
    Index("lg_without_default", "site", "resource", sqlite_where=IS_NO_DEFAULT, postgresql_where=IS_NO_DEFAULT),
    sqlite_with_rowid=False,
)

history = Table(
    "lg_history",
    metadata,
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    *_translation_columns(),
    Column("reason", Text, nullable=False),
    Column("removed_at", Double, nullable=False),
    Index("lg_history_by_record", "site", "resource", "record"),
)

# Its one row counts the changes. Every write updates it first, so writers take turns, and the change log has no gaps.
counter = Table("lg_counter", metadata, Column("change", BigInteger, nullable=False))

changes = Table(
    "lg_changes",
    metadata,
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    Column("origin", Text, nullable=False),
    Column("tags", Text, nullable=False),
)

tokens = Table(
    "lg_tokens",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("value", Text, nullable=False),
    Column("expires_at", Double, nullable=False),
)
