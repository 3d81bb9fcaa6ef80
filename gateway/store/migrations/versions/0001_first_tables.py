"""Translations, their history, the change log and tokens."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    version = ("record", "site", "resource", "language", "mode")
    op.create_table(
        "lg_translations",
        *(sa.Column(name, sa.Text, primary_key=True) for name in version),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("texts", "details")),
        sqlite_with_rowid=False,
    )
    marked = sa.text("language = '@no-default'")
    op.create_index(
        "lg_without_default", "lg_translations", ["site", "resource"], sqlite_where=marked, postgresql_where=marked
    )
    op.create_table(
        "lg_history",
        *(sa.Column(name, sa.Text, primary_key=True) for name in (*version, "reason")),
        sa.Column("change", sa.BigInteger, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("texts", "details")),
        sa.Column("removed_at", sa.Double, nullable=False),
    )
    counter = op.create_table("lg_counter", sa.Column("change", sa.BigInteger, nullable=False))
    op.bulk_insert(counter, [{"change": 0}])
    op.create_table(
        "lg_changes",
        sa.Column("change", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("tags", sa.Text, nullable=False),
    )
    op.create_table(
        "lg_tokens",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
        sa.Column("expires_at", sa.Double, nullable=False),
    )
