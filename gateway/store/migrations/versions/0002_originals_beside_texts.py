"""Originals move beside the texts that are served. The journal, marks for machine-made text and the catalog are new.

The tables that change get new names, so that a process of the last release fails on them and cannot misread them.
"""

from collections.abc import Callable, Mapping
from typing import Any

import sqlalchemy as sa
from alembic import op

from gateway.wire import jsontext

revision = "0002"
down_revision = "0001"

_VERSION = ("record", "site", "resource", "language", "mode")
_SHELF = ("site", "audience", "resource")
_COUNTS = ("translated", "stale", "missing", "draft", "machine")
_BATCH = 2000


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        # Every write begins there, so none of the last release's can slip in behind the copy.
        op.execute("LOCK TABLE lg_counter IN EXCLUSIVE MODE")
    versions = op.create_table(
        "lg_versions", *_key(*_VERSION), *_columns(sa.BigInteger, "change"), *_columns(sa.Text, "texts", "details")
    )
    former = op.create_table(
        "lg_former",
        *_key(*_VERSION, "reason"),
        sa.Column("change", sa.BigInteger, primary_key=True, autoincrement=False),
        *_columns(sa.Text, "texts", "details"),
        *_columns(sa.Double, "removed_at"),
    )
    _move("lg_translations", versions)
    _move("lg_history", former)
    marked = sa.text("language = '@no-default'")
    op.create_index("lg_no_default", "lg_versions", ["site", "resource"], sqlite_where=marked, postgresql_where=marked)
    op.create_index("lg_former_by_change", "lg_former", ["change"])
    op.add_column("lg_changes", sa.Column("records", sa.Text))
    op.create_table("lg_prepared", *_key(*_VERSION[:4]), *_columns(sa.Text, "made_with", "texts"))
    op.create_table(
        "lg_journal",
        sa.Column("change", sa.BigInteger, primary_key=True, autoincrement=False),
        *_key("site"),
        *_columns(sa.Text, "author", "way"),
        *_columns(sa.Double, "made_at"),
        *_columns(sa.Integer, "texts"),
        *_columns(sa.Text, "records"),
    )
    _create_catalog()
    _create_counts()


def _create_catalog() -> None:
    op.create_table(
        "lg_catalog_reads",
        *_key(*_SHELF),
        *_columns(sa.Double, "read_at"),
        *_columns(sa.Text, "read_with", "counted_with"),
        *_columns(sa.BigInteger, "done", "total"),
        *_columns(sa.Double, "reported_at"),
        *_columns(sa.Text, "failure"),
    )
    op.create_table(
        "lg_catalog",
        *_key("record", *_SHELF),
        *_columns(sa.BigInteger, "position"),
        *_columns(sa.Double, "read_at"),
        *_columns(sa.Text, "title", "originals", "elsewhere"),
    )
    op.create_index("lg_catalog_in_order", "lg_catalog", [*_SHELF, "position"])


def _create_counts() -> None:
    op.create_table("lg_uncounted", *_key("record", *_SHELF), *_columns(sa.BigInteger, "turn", "stamp"))
    op.create_index("lg_uncounted_in_turn", "lg_uncounted", [*_SHELF, "turn"])
    op.create_table(
        "lg_progress",
        *_key("record", *_SHELF, "language"),
        *_columns(sa.BigInteger, "position"),
        *_columns(sa.Integer, "kinds", *_COUNTS),
        *_columns(sa.Text, "words"),
    )
    op.create_index("lg_progress_in_order", "lg_progress", ["language", *_SHELF, "position", "record", "kinds"])
    op.create_table(
        "lg_totals",
        *_key(*_SHELF, "language"),
        sa.Column("kinds", sa.Integer, primary_key=True, autoincrement=False),
        *_columns(sa.BigInteger, "records", *_COUNTS),
    )


def _key(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, primary_key=True) for name in names]


def _columns(kind: Callable[[], Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind(), nullable=False) for name in names]


def _move(old: str, new: sa.Table) -> None:
    connection = op.get_bind()
    rows = connection.execute(sa.text(f"SELECT * FROM {old}").execution_options(stream_results=True))
    for batch in rows.mappings().partitions(_BATCH):
        connection.execute(new.insert(), [_converted(row) for row in batch])
    op.drop_table(old)


def _converted(row: Mapping[Any, Any]) -> dict[str, Any]:
    """In 0001, `texts` is {key: value} and `details` is {key: [author, time, original if it is known]}."""
    values, facts = (jsontext.decode(row[name].encode()) for name in ("texts", "details"))
    texts = {key: [value, *facts[key][2:]] for key, value in values.items()}
    details = {key: [*facts[key][:2], 0, None] for key in values}
    return {"change": 0, **row, "texts": jsontext.encode(texts).decode(), "details": jsontext.encode(details).decode()}
