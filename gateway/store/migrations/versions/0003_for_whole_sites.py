"""The catalog notes which texts the upstream withholds. The store has an identity, and counts alarms."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("lg_catalog", sa.Column("withheld", sa.Text, nullable=False, server_default="[]"))
    # The rows lack the new column, and the counts went by other rules. So both are made again.
    op.execute("UPDATE lg_catalog_reads SET read_at = 0, read_with = '', counted_with = ''")

    op.add_column("lg_counter", sa.Column("identity", sa.Text, nullable=False, server_default=""))
    op.execute(sa.text("UPDATE lg_counter SET identity = :identity").bindparams(identity=secrets.token_hex(8)))
    op.add_column("lg_changes", sa.Column("follows", sa.Text))
    alarms = op.create_table("lg_alarms", sa.Column("raised", sa.BigInteger, nullable=False))
    op.bulk_insert(alarms, [{"raised": 0}])
