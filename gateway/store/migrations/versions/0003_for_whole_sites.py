"""The catalog notes which texts the upstream withholds. The store has an identity, and counts alarms.

Jobs, leases and spending leave the table of tokens, and translated slugs and long lists get an index.
Pages' addresses and webhooks' events get tables. The journal notes which changes are of one run,
which file was imported and what an undo took back. The counts include words.
"""

import json
import secrets

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("lg_catalog", sa.Column("withheld", sa.Text, nullable=False, server_default="[]"))
    # The rows lack the new column, and the counts went by other rules. So both are made again.
    op.execute("UPDATE lg_catalog_reads SET read_at = 0, read_with = '', counted_with = ''")
    op.add_column("lg_catalog_reads", sa.Column("work_told", sa.Text, nullable=False, server_default="{}"))

    op.add_column("lg_counter", sa.Column("identity", sa.Text, nullable=False, server_default=""))
    op.execute(sa.text("UPDATE lg_counter SET identity = :identity").bindparams(identity=secrets.token_hex(8)))
    op.add_column("lg_changes", sa.Column("follows", sa.Text))
    alarms = op.create_table("lg_alarms", sa.Column("raised", sa.BigInteger, nullable=False))
    op.bulk_insert(alarms, [{"raised": 0}])
    op.add_column("lg_journal", sa.Column("run", sa.Text, nullable=False, server_default=""))
    op.create_index("lg_journal_by_run", "lg_journal", ["run", "change"])
    op.add_column("lg_journal", sa.Column("file", sa.Text, nullable=False, server_default=""))
    op.add_column("lg_journal", sa.Column("undoes", sa.BigInteger, nullable=False, server_default="0"))
    for table in ("lg_progress", "lg_totals"):
        for name in ("all_words", "open_words"):
            op.add_column(table, sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))

    # Only the configuration says which fields are slugs, so the gateway fills these.
    op.create_table(
        "lg_slugs",
        *(
            sa.Column(name, sa.Text, primary_key=True)
            for name in ("record", "site", "resource", "language", "field", "slug")
        ),
        sa.Column("value", sa.Text, nullable=False),
        sa.Column("is_current", sa.Boolean, nullable=False),
    )
    op.create_index("lg_slugs_by_slug", "lg_slugs", ["slug", "site", "resource"])
    op.create_table(
        "lg_slug_fields", *(sa.Column(name, sa.Text, primary_key=True) for name in ("site", "resource", "field"))
    )
    _move_jobs()
    _create_index()
    _create_pages()
    op.create_table(
        "lg_events",
        sa.Column("id", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("site", "hook", "type", "language", "resource", "ids")),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("made_at", "due")),
        sa.Column("failures", sa.Integer, nullable=False),
    )


def _create_pages() -> None:
    op.create_table(
        "lg_pages",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("site", "resource", "record")),
        *(sa.Column(name, sa.Text) for name in ("path", "slug")),
        sa.Column("slug_source", sa.Text, nullable=False),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("modified", "seen_at")),
        sa.Column("key", sa.Text),
    )
    op.create_table(
        "lg_addresses",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("record", "site", "resource", "key", "slug_key")),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("path", "slug")),
    )
    op.create_index("lg_addresses_by_key", "lg_addresses", ["key", "site"])
    op.create_index("lg_addresses_by_slug", "lg_addresses", ["slug_key", "site"])
    op.create_table(
        "lg_page_reads",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("site", "resource")),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("read_at", sa.Double, nullable=False),
        sa.Column("calls", sa.Integer, nullable=False),
    )


def _create_index() -> None:
    op.create_table(
        "lg_index_lists",
        sa.Column("list", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("site", "resource", "settings", "refusal")),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("stamp", "total", "paging", "page_size")),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("read_at", "due_at", "checked_at", "changed_since")),
    )
    op.create_table(
        "lg_index_records",
        sa.Column("record", sa.Text, primary_key=True),
        sa.Column("list", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("position", sa.BigInteger),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("read_at", sa.Double, nullable=False),
    )
    op.create_index("lg_index_in_order", "lg_index_records", ["list", "position", "number"])
    op.create_index("lg_index_by_number", "lg_index_records", ["number", "list"])
    op.create_table(
        "lg_index_cells",
        sa.Column("slot", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("text", sa.Text, nullable=False),
    )
    op.create_table(
        "lg_index_pending",
        sa.Column("list", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("language", "record")),
        sa.Column("stamp", sa.BigInteger, nullable=False),
    )


def _move_jobs() -> None:
    """They were tokens with a JSON array for a name. A lease lasts only seconds, and is dropped."""
    jobs = op.create_table(
        "lg_jobs",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("site", "resource", "record")),
        sa.Column("due", sa.Double, nullable=False),
        sa.Column("failures", sa.Integer, nullable=False),
        sa.Column("stamp", sa.Text, nullable=False),
        sa.Column("expires_at", sa.Double, nullable=False),
    )
    op.create_table(
        "lg_leases",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("site", "purpose")),
        sa.Column("holder", sa.Text, nullable=False),
        sa.Column("expires_at", sa.Double, nullable=False),
    )
    spending = op.create_table(
        "lg_spending",
        sa.Column("site", sa.Text, primary_key=True),
        sa.Column("day", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("characters", sa.BigInteger, nullable=False),
    )
    connection = op.get_bind()
    rows = connection.execute(sa.text("SELECT digest, value, expires_at FROM lg_tokens WHERE digest LIKE '[%'"))
    for name, value, expires_at in rows.all():
        kind, site, *rest = json.loads(name)
        if kind == "chore" and rest[1] != "":
            job = {"site": site, "resource": rest[0], "record": rest[1] or "", "expires_at": expires_at}
            timing = dict(zip(("due", "failures", "stamp"), json.loads(value), strict=True))
            connection.execute(jobs.insert(), job | timing)
        elif kind == "spent":
            connection.execute(spending.insert(), {"site": site, "day": rest[0], "characters": json.loads(value)})
    op.execute("DELETE FROM lg_tokens WHERE digest LIKE '[%'")
