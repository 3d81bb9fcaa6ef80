"""The tables as this release knows them. A change here needs a new file under migrations/versions."""

from sqlalchemy import BigInteger, Column, Double, Index, MetaData, Table, Text, text

HEAD = "0001"
VERSION_TABLE = "lg_schema_version"

metadata = MetaData()


IS_NO_DEFAULT = text("language = '@no-default'")

# A row for each version of a record, since a read then fetches no more rows than it has records. `texts` is the JSON
# object {field: value}, and `details` is {field: [author, time, original]}, without the original if it is not known.
# The record comes first in the key. Behind the site it would let PostgreSQL, until its statistics catch up with an
# import, read all of a site's rows for each look-up.
translations = Table(
    "lg_translations",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "mode")),
    Column("texts", Text, nullable=False),
    Column("details", Text, nullable=False),
    Index("lg_without_default", "site", "resource", sqlite_where=IS_NO_DEFAULT, postgresql_where=IS_NO_DEFAULT),
    sqlite_with_rowid=False,
)

# The values that a change has taken out of a version, in the same form.
history = Table(
    "lg_history",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("record", "site", "resource", "language", "mode", "reason")),
    Column("change", BigInteger, primary_key=True, autoincrement=False),
    Column("texts", Text, nullable=False),
    Column("details", Text, nullable=False),
    Column("removed_at", Double, nullable=False),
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
