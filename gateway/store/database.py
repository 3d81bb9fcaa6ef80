"""Connections to the store's database, and its migrations. All that differs by database is here."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

from gateway.store.schema import HEAD, VERSION_TABLE
from gateway.telemetry.logs import log
from gateway.texts.edits import StoreTooNew
from gateway.wire.errors import InputError

Connection = sa.Connection
"""Code outside `store/` only hands one on to the queries here."""
_LOCK_WAIT = 30
_MIGRATION_LOCK = 0x6C67
# Each length of a list of ids makes another statement, and Python would keep 128 for each connection.
_KEPT_STATEMENTS = 24
READERS = 8
# Alembic keeps its state in globals.
_migrating = threading.Lock()


class Database:
    def __init__(self, url: str) -> None:
        self.is_file = url.startswith("sqlite:")
        if self.is_file:
            self.name = url.removeprefix("sqlite:///")
            address = sa.URL.create("sqlite", database=self.name)
            connecting = {"timeout": _LOCK_WAIT, "check_same_thread": False, "cached_statements": _KEPT_STATEMENTS}
            options: dict[str, Any] = {"connect_args": connecting}
        else:
            address = sa.make_url(url).set(drivername="postgresql+psycopg")
            self.name = address.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
            patience = {"connect_timeout": 3, "tcp_user_timeout": 5000, "keepalives_idle": 5, "keepalives_interval": 2}
            options = {
                "paramstyle": "format",
                "connect_args": {
                    **{key: value for key, value in patience.items() if key not in address.query},
                    "client_encoding": "utf8",
                    # A prepared statement belongs to a session, and a pooler such as PgBouncer changes sessions.
                    "prepare_threshold": None,
                },
            }
        try:
            self.reader = sa.create_engine(
                address, isolation_level="AUTOCOMMIT", pool_size=READERS, hide_parameters=True, **options
            )
            self.writer = sa.create_engine(address, pool_size=1, pool_pre_ping=True, hide_parameters=True, **options)
        except ImportError:
            raise InputError("a PostgreSQL store needs the extra: pip install 'locale-gateway[postgres]'") from None
        if self.is_file:
            sa.event.listen(self.writer, "connect", _take_over_transactions)
            for engine in (self.reader, self.writer):
                sa.event.listen(engine, "checkin", _release_pages)
        # A plan that was made while the table was small must not outlast an import.
        settings = (
            f"SELECT set_config('lock_timeout', '{_LOCK_WAIT}s', true), set_config('enable_seqscan', 'off', true)"
        )
        begin = "BEGIN IMMEDIATE" if self.is_file else settings
        sa.event.listen(self.writer, "begin", lambda connection: connection.exec_driver_sql(begin))

    def version(self) -> str | None:
        """None for a store that has not been made yet. Changes nothing."""
        if self.is_file and not Path(self.name).exists():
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
            if self.is_file:
                # A store that was restored from a dump has lost the mode.
                self._use_write_ahead_log()
            return
        from alembic import command
        from alembic.config import Config

        if self.is_file:
            Path(self.name).parent.mkdir(parents=True, exist_ok=True)
            self._use_write_ahead_log()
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
                connection.execution_options(isolation_level="REPEATABLE READ")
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

    def _use_write_ahead_log(self) -> None:
        """Readers then never wait for a writer. This statement ignores the busy timeout, so it is tried again."""
        for attempts_left in reversed(range(100)):
            try:
                with self.reader.connect() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                return
            except OperationalError as error:
                if "readonly" in str(error):
                    # Then this process has no writer to wait for.
                    return
                if not attempts_left or "locked" not in str(error):
                    raise
                time.sleep(0.05)


def _stored_version(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    version = connection.scalar(sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE)))
    return None if version is None else str(version)


def _take_over_transactions(connection: Any, _: Any) -> None:
    """Python's sqlite3 would begin them too late, and not at all for DDL."""
    connection.isolation_level = None
    connection.execute("PRAGMA synchronous=FULL")


def _release_pages(connection: Any, _: Any) -> None:
    """Each idle connection would keep up to 2 MB of the file, which the system's own cache holds too."""
    if connection is not None:
        connection.execute("PRAGMA shrink_memory")
