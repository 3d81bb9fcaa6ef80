"""PostgreSQL's URLs, and connections that do not wait for ever."""

import re
from collections.abc import Generator
from contextlib import closing, suppress
from time import monotonic
from typing import Any, NamedTuple, TypeVar

import psycopg
import sqlalchemy as sa

from gateway.store.deadline import ClosingDeadline

T = TypeVar("T")

READ_SECONDS = 30
LONG_SECONDS = 900
"""How long the server may work on one statement: of a read, and of a write, a migration or a dump."""
_PROBE_SECONDS = 3
_FAILED_PROBES = 2
_UNPROBED_SECONDS = 60
"""How long a silence may last on a server that refuses probes, as a full one does."""
_DEFAULTS = {"connect_timeout": 3, "tcp_user_timeout": 5000, "keepalives_idle": 5, "keepalives_interval": 2}
_SEVERAL_HOSTS = re.compile(r"(?P<start>[^/]*//(?:[^@]*@)?)(?P<hosts>[^@/?]*,[^@/?]*)(?P<rest>(?:[/?][^@]*)?)")
_HOST = re.compile(r"\[?(?P<host>.*?)\]?(?::(?P<port>\d+))?")
# Behind a pooler the client knows no real process id, so any session of the same user counts.
_IS_WORKING = """
    SELECT coalesce(bool_or(is_busy) FILTER (WHERE pid = %s), bool_or(is_busy), false)
    FROM (
        SELECT pid, state NOT LIKE 'idle%%' AND wait_event_type IS DISTINCT FROM 'Client' AS is_busy
        FROM pg_stat_activity
        WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
    ) AS sessions
"""


class ServerAddress(NamedTuple):
    name: str
    """For messages, without the password."""
    url: sa.URL
    parameters: dict[str, Any]
    """What the driver gets besides the URL."""


def address_of(text: str) -> ServerAddress:
    """SQLAlchemy does not read libpq's list of hosts, so that goes to the driver as parameters."""
    defaults: dict[str, Any] = dict(_DEFAULTS)
    several = _SEVERAL_HOSTS.fullmatch(text)
    if several:
        url = sa.make_url(several["start"] + several["rest"])
        shown = url.set(host="HOSTS")
        hosts = [found for one in several["hosts"].split(",") if (found := _HOST.fullmatch(one))]
        defaults["host"] = ",".join(found["host"] for found in hosts)
        if any(found["port"] for found in hosts):
            defaults["port"] = ",".join(found["port"] or "" for found in hosts)
        # libpq would settle for a standby.
        defaults["target_session_attrs"] = "read-write"
    else:
        url = shown = sa.make_url(text)
    name = shown.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
    if several:
        name = name.replace("HOSTS", several["hosts"], 1)
    parameters = {key: value for key, value in defaults.items() if key not in url.query}
    parameters["client_encoding"] = "utf8"
    # A prepared statement belongs to a session, and a pooler such as PgBouncer changes sessions.
    parameters["prepare_threshold"] = None
    return ServerAddress(name, url.set(drivername="postgresql+psycopg"), parameters)


def watch(engine: sa.Engine, deadline: ClosingDeadline, most_seconds: float) -> None:
    """Makes the engine use watched connections."""

    def connect(_dialect: object, _record: object, arguments: list[Any], parameters: dict[str, Any]) -> object:
        deadline.check()
        connection = _WatchedConnection.connect(*arguments, **parameters)
        connection.deadline = deadline
        connection.most_seconds = most_seconds
        connection.parameters = parameters
        return connection

    sa.event.listen(engine, "do_connect", connect)


def allow_long_statements(connection: sa.Connection) -> None:
    """The connection leaves its pool, so that no other read inherits this."""
    watched = connection.connection.driver_connection
    if isinstance(watched, _WatchedConnection):
        watched.most_seconds = LONG_SECONDS
        connection.detach()


class _WatchedConnection(psycopg.Connection[Any]):
    """TCP notices a machine that is gone, but not a server or proxy that hangs. Nor can a timeout tell that from a long
    statement. So during a silence, a second connection asks the server whether it is at work.
    """

    deadline: ClosingDeadline
    most_seconds: float
    parameters: dict[str, Any] | None = None
    """For a probe's connection. None on that one itself."""

    def wait(self, gen: Generator[Any, Any, T], *args: Any, **kwargs: Any) -> T:
        """psycopg does all of its waiting here, and wakes the generator ten times a second with nothing ready."""
        return super().wait(self._watching(gen), *args, **kwargs)

    def _watching(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if not ready:
                    ready = yield from self._sit_out_silence(wanted)
                wanted = steps.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result

    def _sit_out_silence(self, wanted: Any) -> Generator[Any, Any, Any]:
        began = monotonic()
        probed = began
        failed_probes = 0
        while not (ready := (yield wanted)):
            if self.deadline.has_passed():
                raise self._given_up("given up, since the store is being closed")
            if monotonic() - probed < _PROBE_SECONDS:
                continue
            silence = monotonic() - began
            if not self._is_server_working(silence):
                failed_probes += 1
            elif silence > self.most_seconds:
                failed_probes += 1
                with suppress(psycopg.Error):
                    self.cancel_safe(timeout=_PROBE_SECONDS)
            else:
                failed_probes = 0
            if failed_probes >= _FAILED_PROBES or self.parameters is None:
                raise self._given_up("the server does not answer")
            probed = monotonic()
        return ready

    def _is_server_working(self, silence: float) -> bool:
        if self.parameters is None:
            return False
        same_server = {"host": self.info.host, "hostaddr": self.info.hostaddr, "port": self.info.port}
        try:
            probe = _WatchedConnection.connect(**{**self.parameters, **same_server, "autocommit": True})
        except psycopg.errors.ConnectionTimeout:
            return False
        except psycopg.Error:
            return silence < _UNPROBED_SECONDS
        probe.deadline = self.deadline
        with closing(probe), suppress(psycopg.Error):
            return probe.execute(_IS_WORKING, [self.info.backend_pid]).fetchone() == (True,)
        return False

    def _given_up(self, reason: str) -> psycopg.OperationalError:
        """SQLAlchemy takes a closed connection for a lost one, and drops the pool's others too."""
        self.pgconn.finish()
        return psycopg.OperationalError(reason)
