"""SQLite's file, which may be deleted or replaced while it is open, and its connections' settings."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

from gateway.store.deadline import ClosingDeadline

_BUSY_MILLISECONDS = 250
_Inode = tuple[int, int]


class StoreFile:
    """Connections stay with the file that they opened, even if its name now leads to another or to none.

    SQLite finds the write-ahead log and its index by name, and would apply those of the old file to the new one.
    """

    def __init__(self, name: str) -> None:
        self.path = Path(name).absolute()
        self._inode: _Inode | None = None
        self._log_inodes: list[_Inode | None] = []

    def is_adopted(self) -> bool:
        """Whether the name still leads to the file that `adopt` found."""
        return self._inode is not None and _inode(self.path) == self._inode

    def check(self) -> None:
        if self._inode is not None and not self.is_adopted():
            raise OSError("the file has been deleted or replaced")

    def adopt(self, *, may_create: bool) -> None:
        """Takes the file that is there now for the store's. The old connections must still be open."""
        if not self.path.exists():
            if not may_create:
                raise FileNotFoundError(
                    "the file has been deleted; load a dump, or restart to begin with an empty store"
                )
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with _locked(self.path.parent):
                if not self.path.exists():
                    self._remove_log()
                    self.path.touch(0o644)
        elif any(self._log_inodes):
            with _locked(self.path.parent):
                if self._log_inodes == list(map(_inode, self._log_files())):
                    self._remove_log()
        self._log_inodes = []
        self._inode = _inode(self.path)

    def note_log(self) -> None:
        """Call it while a connection has the log open."""
        self._log_inodes = list(map(_inode, self._log_files()))

    def _log_files(self) -> list[Path]:
        return [Path(f"{self.path.resolve()}{suffix}") for suffix in ("-wal", "-shm")]

    def _remove_log(self) -> None:
        for path in self._log_files():
            path.unlink(missing_ok=True)


def _inode(path: Path) -> _Inode | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keeps a process from removing the log that another has just begun. Not every folder can be locked."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def begin(connection: sa.Connection, seconds: float, deadline: ClosingDeadline) -> None:
    """Takes the write lock. Nothing can interrupt SQLite's own wait for it, so it waits in short turns."""
    until = time.monotonic() + seconds
    connection.exec_driver_sql(f"PRAGMA busy_timeout={_BUSY_MILLISECONDS}")
    while True:
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            break
        except OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > until:
                raise
        deadline.check()
    connection.exec_driver_sql(f"PRAGMA busy_timeout={int(seconds * 1000)}")


def use_write_ahead_log(engine: sa.Engine) -> None:
    """Readers then never wait for a writer. This statement ignores the busy timeout, so it is tried again."""
    for attempts_left in reversed(range(100)):
        try:
            with engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                # The first read opens the log.
                connection.exec_driver_sql("PRAGMA schema_version").all()
            return
        except OperationalError as error:
            if "readonly" in str(error):
                # Then this process has no writer to wait for.
                return
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.05)


def take_over_transactions(connection: Any, _: Any) -> None:
    """Python's sqlite3 would begin them too late, and not at all for DDL."""
    connection.isolation_level = None
    connection.execute("PRAGMA synchronous=FULL")


def release_pages(connection: Any, _: Any) -> None:
    """Each idle connection would keep up to 2 MB of the file, which the system's own cache holds too."""
    if connection is not None:
        connection.execute("PRAGMA shrink_memory")
