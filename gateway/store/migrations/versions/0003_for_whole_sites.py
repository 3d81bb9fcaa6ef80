"""The catalog notes which texts the upstream withholds."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("lg_catalog", sa.Column("withheld", sa.Text, nullable=False, server_default="[]"))
    # The rows lack the new column, and the counts went by other rules. So both are made again.
    op.execute("UPDATE lg_catalog_reads SET read_at = 0, read_with = '', counted_with = ''")
