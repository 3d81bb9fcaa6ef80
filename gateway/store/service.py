"""The store as the event loop sees it."""

import asyncio
import secrets
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from gateway.model.cache_tags import EVERYTHING
from gateway.model.site import Resource, Site
from gateway.model.source import Lookup, Translations
from gateway.store import alarm, dumping, events, page_lookups, reading, slugs, texts, tokens
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.changes import Change
from gateway.store.database import LOCK_WAIT, READERS, Database
from gateway.store.schema import counter
from gateway.store.serving import Serving
from gateway.store.texts import Position
from gateway.texts.edits import DRAFT, Former, Stored
from gateway.texts.publication import everything_replaced
from gateway.wire.errors import InputError, Outage

T = TypeVar("T")
P = ParamSpec("P")

_QUICK = 5


class Store:
    """`changed` is told the cache tags of each of this process's writes, before the write is acknowledged.

    With `is_disposable`, a store that disappears is made again. Any other is then unavailable.
    """

    def __init__(
        self, url: str, changed: Callable[[Collection[str]], None] = lambda tags: None, *, is_disposable: bool = False
    ) -> None:
        self._database = Database(url, is_disposable=is_disposable)
        self._changed = changed
        self.is_shared_by_machines = not self._database.is_file
        self.serving = Serving(self._quickly, self._is_at_hand, self._note_reached)
        self._direct_connection: sa.Connection | None = None
        self._direct_generation = 0
        self._origin = secrets.token_hex(8)
        self._seen: Position | None = None
        self._furthest: Position | None = None
        """The latest position that was written or served since `_seen`. A restore may take back only that."""
        self._alarms = 0
        self.without_default: frozenset[tuple[str, str]] = frozenset()
        """Each site and resource that has a record with no default version. Only those need to look for such marks."""
        self._marks_as_of = -1
        self._readers = ThreadPoolExecutor(READERS, "store-reader")
        self._writer = ThreadPoolExecutor(1, "store-writer")

    def _is_at_hand(self) -> bool:
        """Whether small reads are done in the event loop's own thread."""
        return self._database.is_open and self._database.is_file

    def open(self) -> None:
        """Make or migrate the store. Raises StoreTooNew and Outage."""
        with self._failures():
            self._database.open()

    def exists(self) -> bool:
        with self._failures():
            return self._database.version() is not None

    def must_exist(self) -> None:
        if not self.exists():
            raise InputError(f"{self._database.name}: there is no store yet; check `store` in the configuration")

    def is_at(self, path: Path) -> bool:
        return self._database.is_file and path.exists() and path.samefile(self._database.name)

    def read_at_one_moment(self, query: Callable[[sa.Connection], T]) -> T:
        """For a command, since it blocks. Unlike `read`, it is never begun again after a lost connection."""
        self.open()
        with self._failures(), self._database.snapshot() as connection:
            return query(connection)

    def inventory(self) -> list[tuple[str, str, str, int]]:
        """Neither makes nor migrates the store."""
        with self._failures():
            if (version := self._database.version()) is None:
                return []
            with self._database.reader.connect() as connection:
                return reading.inventory(connection, version)

    async def texts(self, site: str, resource: str, lookup: Lookup) -> Translations:
        """The published ones."""
        return await self._quickly(texts.stored, site, resource, lookup.codes, list(lookup.records))

    async def drafts(self, site: str, resource: str, codes: Sequence[str], ids: Sequence[str]) -> Translations:
        return await self._quickly(texts.stored, site, resource, codes, ids, DRAFT)

    async def of_record(self, site: str, resource: str, record: str) -> list[Stored]:
        """In all languages, configured or not."""
        return await self._quickly(reading.of_record, site, resource, record)

    async def of_records(self, site: str, resource: str, code: str, ids: Sequence[str]) -> list[Stored]:
        return await self._quickly(reading.of_records, site, resource, [code], ids)

    async def published_ids(self, site: str, resource: str, codes: Sequence[str]) -> set[str]:
        return await self.read(reading.published_ids, site, resource, codes)

    async def slug_holders(
        self, site: str, resource: Resource, codes: Sequence[str], wanted: Collection[str]
    ) -> list[Stored]:
        """The published slugs that are spelled like these. The first call for a resource makes their index."""
        where = slugs.SlugField(site, resource.name, resource.slug_field)
        while (found := await self._quickly(slugs.holders, where, codes, wanted)) is None:
            await self.note(slugs.fill, where)
        return found

    async def read_pages(
        self, query: Callable[Concatenate[sa.Connection, Site, P], T], site: Site, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """For the queries of `page_lookups`. The first call for a site makes the index of its slugs."""

        def read(connection: sa.Connection) -> tuple[T] | list[slugs.SlugField]:
            return page_lookups.unfilled(connection, site) or (query(connection, site, *args, **kwargs),)

        while isinstance(found := await self.read(read), list):
            for field in found:
                await self.note(slugs.fill, field)
        return found[0]

    async def cataloged(
        self, site: str, audience: str, resource: str, key: str, texts: set[str]
    ) -> dict[str, str | None]:
        """One field's original by record, for those that have one of these texts there, or as their id."""
        return await self.read(catalog.values_at, Partition(site, audience, resource), key, texts)

    async def former(self, site: str, resource: str, record: str) -> list[Former]:
        """The newest first."""
        return await self.read(reading.former, site, resource, record)

    async def corrected(self, site: str, resource: str, code: str, ids: Sequence[str]) -> list[Stored]:
        """The texts that these records had, until someone replaced or deleted them. For a few hundred ids."""
        return await self.read(reading.corrected, site, resource, code, ids)

    async def token_value(self, token: str) -> Any:
        return await self._quickly(tokens.value_of, token)

    async def read(self, query: Callable[Concatenate[sa.Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """In a thread."""
        job = self._readers.submit(self._read, lambda connection: query(connection, *args, **kwargs))
        try:
            return await self._in_turn(job)
        finally:
            job.cancel()

    async def note(self, work: Callable[Concatenate[sa.Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """A transaction that touches no translation. It takes its turn with the changes, but is none."""

        def transaction() -> T:
            self.open()
            with self._failures(), self._database.writer.begin() as connection:
                connection.execute(sa.select(counter.c.change).with_for_update())
                result = work(connection, *args, **kwargs)
            self._confirm_file()
            return result

        return await self._in_turn(self._writer.submit(transaction))

    async def write(self, work: Callable[[Change], T], *, dry_run: bool = False) -> T:
        """All of `work` or nothing. It is on disk when this returns."""
        affected: set[str] = set()
        loop = asyncio.get_running_loop()

        def transaction() -> T:
            self.open()
            with self._failures(), self._database.writer.connect() as connection:
                change = Change(connection)
                result = work(change)
                if not dry_run:
                    reached = change.finish(self._origin)
                    affected.update(change.tags)
                    marks = reading.without_default(connection) if affected else None
                    connection.commit()
                    self._confirm_file()
                    loop.call_soon_threadsafe(self._note_reached, reached)
                    if marks is not None:
                        loop.call_soon_threadsafe(self._note_marks, change.number, marks)
                return result

        def finished(_: object) -> None:
            self.serving.note_write()
            if affected:
                self._changed(affected)

        # A caller who leaves cannot stop the commit, so it must not stop the invalidation either.
        return await self._in_turn(self._writer.submit(transaction), finished)

    async def load(
        self, lines: Iterable[bytes], name: str, *, replace: bool = False, sites: Iterable[Site] = ()
    ) -> Counter[str]:
        """Takes a dump in, and tells the webhooks of `sites`. `name` is its file's. Returns the rows by table."""

        def work(change: Change) -> Counter[str]:
            counts = dumping.load(change, lines, name, replace=replace)
            for site in sites:
                events.add(change.connection, site, everything_replaced(site))
            return counts

        return await self.write(work)

    async def keep_token(self, token: str, value: Any, seconds: float) -> None:
        await self.note(tokens.put, token, value, seconds)

    async def take_token(self, token: str) -> Any:
        return await self.note(tokens.take, token)

    async def announce(self, tags: Collection[str]) -> None:
        """Tell the other processes of an invalidation that this one has already applied."""
        await self.write(lambda change: change.announce(tags))

    async def raise_alarm(self) -> None:
        """Tell the other processes to drop all that they have cached. Unlike `announce`, it waits for no writer."""
        count = await self._quickly(alarm.raise_one)
        if count == self._alarms + 1:
            self._alarms = count

    async def news(self) -> set[str] | None:
        """The cache tags of other processes' changes since the last call.

        None if they cannot be told, as when this is another store or an earlier state of it.
        """
        if self._database.is_replaced():
            self._database.is_open = False
        furthest = self._furthest
        try:
            alarms = await self._quickly(alarm.count)
            newest, found = await self._quickly(reading.changes_after, self._seen, furthest, self._origin)
        except Outage:
            # What comes back may be another store.
            self._database.is_open = False
            raise
        if found is None and self._seen is not None:
            self._marks_as_of = -1
        if found is None or found:
            self._note_marks(newest.change, await self._quickly(reading.without_default))
        if found is not None and alarms != self._alarms:
            found.add(EVERYTHING)
        self._alarms = alarms
        self._seen = newest
        if self._furthest is furthest:
            self._furthest = None
        return found

    def begin_closing(self) -> None:
        """Work that is not done within a few seconds from now is given up, and raises Outage."""
        self._database.deadline.start()

    def close(self) -> None:
        self.begin_closing()
        self._writer.shutdown()
        self._readers.shutdown(cancel_futures=True)
        if self._direct_connection:
            self._direct_connection.close()
        self._database.close()

    async def _quickly(self, query: Callable[Concatenate[sa.Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """For small reads on a request's path. SQLite answers them sooner than a thread could be woken."""
        if self._is_at_hand():
            try:
                return query(self._direct(), *args, **kwargs)
            except (SQLAlchemyError, OSError) as error:
                raise self._outage(error) from error
        try:
            async with asyncio.timeout(_QUICK):
                job = self._readers.submit(self._read, lambda connection: query(connection, *args, **kwargs))
                return await asyncio.wrap_future(job)
        except TimeoutError:
            raise Outage(503, "The store is unavailable.", f"{self._database.name} took over {_QUICK} s") from None

    def _direct(self) -> sa.Connection:
        """The event loop's own connection."""
        generation = self._database.generation
        if self._direct_connection and self._direct_generation != generation:
            self._direct_connection.invalidate()
            self._direct_connection = None
        if self._direct_connection is None:
            self._direct_connection = self._database.reader.connect()
            self._direct_generation = generation
        return self._direct_connection

    async def _in_turn(self, job: Future[T], finished: Callable[[object], None] | None = None) -> T:
        """A job that no thread begins in time is dropped. A caller who leaves does not stop it."""
        future = asyncio.wrap_future(job)
        future.add_done_callback(lambda done: done.cancelled() or done.exception())
        if finished:
            future.add_done_callback(finished)
        await asyncio.wait([future], timeout=LOCK_WAIT)
        if job.cancel():
            raise self._outage(TimeoutError(f"other work has kept it busy for {LOCK_WAIT} s"))
        return await asyncio.shield(future)

    def _confirm_file(self) -> None:
        """A commit to a file that has lost its name is lost with it."""
        if self._database.is_replaced():
            raise self._outage(OSError("the file was deleted or replaced during a write"))

    def _note_reached(self, position: Position) -> None:
        if self._furthest is None or position.change > self._furthest.change:
            self._furthest = position

    def _note_marks(self, change: int, marks: frozenset[tuple[str, str]]) -> None:
        if change >= self._marks_as_of:
            self._marks_as_of = change
            self.without_default = marks

    def _read(self, query: Callable[[sa.Connection], T]) -> T:
        self.open()
        with self._failures():
            try:
                with self._database.reader.connect() as connection:
                    return query(connection)
            except DBAPIError as error:
                if not error.connection_invalidated:
                    raise
            # The server was restarted, and the pool has now dropped its old connections.
            with self._database.reader.connect() as connection:
                return query(connection)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, OSError) as error:
            raise self._outage(error) from error

    def _outage(self, error: Exception) -> Outage:
        reason = str(getattr(error, "orig", None) or error).partition("\n")[0]
        return Outage(503, "The store is unavailable.", f"{self._database.name}: {reason}")
