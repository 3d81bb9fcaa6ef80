"""Reads translations from a table in a legacy database: a row for each record and language, a column for each field.

    plugins: [plugins/sql_table.py]
    ...
        translations:
          type: sql-table
          url: '%env(LEGACY_DATABASE_URL)%'
          table: product_texts
          parent: product_id
          language: lang

The gateway cannot see the table change. Responses show a change after their `ttl`, or after a purge.
"""

import asyncio
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from gateway.plugins import Lookup, Options, Registry, Source, Translations


class TableOptions(Options):
    url: str
    """A SQLAlchemy URL."""
    table: str
    parent: str
    language: str = "language"


class TableSource(Source):
    Options = TableOptions

    @cached_property
    def engine(self) -> sa.Engine:
        return sa.create_engine(self.options.url, pool_pre_ping=True, hide_parameters=True)

    @cached_property
    def table(self) -> sa.Table:
        return sa.Table(self.options.table, sa.MetaData(), autoload_with=self.engine)

    async def lookup(self, lookup: Lookup) -> Translations:
        return await asyncio.to_thread(self._read, list(lookup.codes), list(lookup.records))

    async def close(self) -> None:
        self.engine.dispose()

    def _read(self, codes: list[str], ids: list[str]) -> Translations:
        parent = self.table.c[self.options.parent]
        language = self.table.c[self.options.language]
        # With values of the column's own type, the database can use its index.
        wanted = [int(text) for text in ids if text.isdecimal()] if isinstance(parent.type, sa.Integer) else ids
        found: dict[str, dict[str, dict[str, Any]]] = {}
        with self.engine.connect() as connection:
            for row in connection.execute(
                self.table.select().where(parent.in_(wanted), language.in_(codes))
            ).mappings():
                found.setdefault(row[language], {})[str(row[parent])] = self.resource.fields.values(dict(row))
        return found


def register(registry: Registry) -> None:
    registry.add_source("sql-table", TableSource)
