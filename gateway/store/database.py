"""Connections to the store's database, and its migrations. `sqlite.py` and `postgresql.py` have the parts of each."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import sqlalchemy as sa

from gateway.store import sqlite
from gateway.store.deadline import ClosingDeadline
from gateway.store.schema import HEAD, VERSION_TABLE
from gateway.telemetry.logs import log
from gateway.texts.edits import StoreTooNew
from gateway.wire.errors import InputError

Connection = sa.Connection
"""Code outside `store/` only hands one on to the queries here."""
LOCK_WAIT = 30
_MIGRATION_LOCK = 0x6C67
# Each length of a list of ids makes another statement, and Python would keep 128 for each connection.
_KEPT_STATEMENTS = 24
READERS = 8
# Alembic keeps its state in globals.
_migrating = threading.Lock()


class Database:
    """With `is_disposable`, a store that disappears is made again."""

    def __init__(self, url: str, *, is_disposable: bool = False) -> None:
        self.is_file = url.startswith("sqlite:")
        self.deadline = ClosingDeadline()
        self.is_open = False
        self.generation = 0
        """Grows when the connections so far lead to a file that is no longer the store's."""
        self._is_disposable = is_disposable
        self._may_create = True
        self._opening = threading.Lock() if self.is_file else nullcontext()
        self._file: sqlite.StoreFile | None = None
        if self.is_file:
            self._set_up_sqlite(url)
        else:
            self._set_up_postgresql(url)
        for engine in (self.reader, self.writer):
            sa.event.listen(engine, "before_cursor_execute", lambda *_: self.deadline.check())

    def _set_up_sqlite(self, url: str) -> None:
        self.name = url.removeprefix("sqlite:///")
        self._file = file = sqlite.StoreFile(self.name)
        address = sa.URL.create("sqlite", database=str(file.path))
        connecting = {"timeout": LOCK_WAIT, "check_same_thread": False, "cached_statements": _KEPT_STATEMENTS}
        self.reader = _reader(address, connect_args=connecting)
        self.writer = _writer(address, connect_args=connecting)
        for engine in (self.reader, self.writer):
            # Connecting would make an empty file in place of a deleted one.
            sa.event.listen(engine, "do_connect", lambda *_: file.check())
            sa.event.listen(engine, "checkin", sqlite.release_pages)
        sa.event.listen(self.writer, "connect", sqlite.take_over_transactions)
        sa.event.listen(self.writer, "begin", lambda connection: sqlite.begin(connection, LOCK_WAIT, self.deadline))

    def _set_up_postgresql(self, url: str) -> None:
        try:
            from gateway.store import postgresql
        except ImportError:
            raise InputError("a PostgreSQL store needs the extra: pip install 'locale-gateway[postgres]'") from None
        address = postgresql.address_of(url)
        self.name = address.name
        options = {"paramstyle": "format", "connect_args": address.parameters}
        self.reader = _reader(address.url, **options)
        # A writer that has waited for its turn must see what the one before it wrote, whatever the server's default.
        self.writer = _writer(address.url, isolation_level="READ COMMITTED", **options)
        postgresql.watch(self.reader, self.deadline, postgresql.READ_SECONDS)
        postgresql.watch(self.writer, self.deadline, postgresql.LONG_SECONDS)
        # A plan that was made while the table was small must not outlast an import.
        settings = f"SELECT set_config('lock_timeout', '{LOCK_WAIT}s', true), set_config('enable_seqscan', 'off', true)"
        sa.event.listen(self.writer, "begin", lambda connection: connection.exec_driver_sql(settings))

    def open(self) -> None:
        """The first time, it makes or migrates the store. Later it only follows one that was replaced.

        An empty store in place of a lost one would pass an outage off as missing translations, and a migration could
        run into a restore that is under way.
        """
        self.deadline.check()
        if self.is_open and not self.is_replaced():
            return
        with self._opening:
            if self._file and not self._file.is_adopted():
                self.is_open = False
                self._file.adopt(may_create=self._may_create)
                self.close()
                self.generation += 1
            if self.is_open:
                return
            if self._may_create:
                self.migrate()
            else:
                self._check_format()
            if self._file:
                # A store that was restored from a dump has lost the mode.
                sqlite.use_write_ahead_log(self.reader)
                self._file.note_log()
            self._may_create = self._is_disposable
            self.is_open = True

    def is_replaced(self) -> bool:
        """Whether the file is not the one that was opened."""
        return self._file is not None and not self._file.is_adopted()

    def _check_format(self) -> None:
        with self.reader.connect() as connection:
            version = _stored_version(connection)
        if version is None:
            raise OSError("the store's tables are gone; load a dump, or restart to begin with an empty store")
        if version != HEAD:
            raise OSError(f"the store now has version {version}, and this process needs {HEAD}; restart it")

    def version(self) -> str | None:
        """None for a store that has not been made yet. Changes nothing."""
        if self._file and not self._file.path.exists():
            return None
        with self.reader.connect() as connection:
            version = _stored_version(connection)
            if not self.is_file:
                self._check_encoding(connection, is_new=version is None)
        if version is not None and not (version.isdigit() and int(version) <= int(HEAD)):
            self.close()
            raise StoreTooNew(
                f"{self.name}: the store has version {version}, from a newer release; this one knows up to {HEAD}. "
                "Upgrade locale-gateway. The store was not touched."
            )
        return version

    def migrate(self) -> None:
        if self.version() == HEAD:
            return
        from alembic import command
        from alembic.config import Config

        if self.is_file:
            sqlite.use_write_ahead_log(self.reader)
        with _migrating, self.writer.begin() as connection:
            if not self.is_file:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
            command.upgrade(config, "head")

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """All of its queries see one moment, and no writer waits for them."""
        with self.reader.connect() as connection:
            if self.is_file:
                connection.exec_driver_sql("BEGIN")
            else:
                from gateway.store.postgresql import allow_long_statements

                connection.execution_options(isolation_level="REPEATABLE READ")
                allow_long_statements(connection)
            try:
                yield connection
            finally:
                connection.rollback()

    def close(self) -> None:
        self.reader.dispose()
        self.writer.dispose()

    def _check_encoding(self, connection: sa.Connection, *, is_new: bool) -> None:
        """A store that exists keeps serving what it holds."""
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            message = (
                f"{self.name}: the database's encoding is {encoding}, and translations need UTF8; "
                "use one made with CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
            )
            if is_new:
                raise InputError(message)
            log.warning("%s", message)


def _reader(address: sa.URL, **options: object) -> sa.Engine:
    return sa.create_engine(address, isolation_level="AUTOCOMMIT", pool_size=READERS, hide_parameters=True, **options)


def _writer(address: sa.URL, **options: object) -> sa.Engine:
    return sa.create_engine(address, pool_size=1, pool_pre_ping=True, hide_parameters=True, **options)


def _stored_version(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    version = connection.scalar(sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE)))
    return None if version is None else str(version)
