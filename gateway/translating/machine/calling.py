"""Calls an engine with a timeout, and again while it is busy."""

import asyncio
import random
from collections.abc import Awaitable, Callable
from itertools import count
from typing import TypeVar

from gateway.model.engine import BatchRefused, Engine, EngineBusy, EngineError, LanguageRefused, Machine, TermsRefused
from gateway.model.registry import Registry
from gateway.wire.errors import excerpt

T = TypeVar("T")
_LONGEST_PAUSE = 120
_ATTEMPTS_THAT_TIME_OUT = 3


class TimedOut(EngineError):
    """The engine has not answered, but may charge for the request."""


class Caller:
    """All of its errors name the engine, and none has the key in it. `tell` gets a line for each pause."""

    def __init__(self, machine: Machine, registry: Registry, tell: Callable[[str], None]) -> None:
        self.name = str(machine.engine)
        self._machine = machine
        self._blame = registry.blame
        self._tell = tell
        try:
            self.engine: Engine = registry.engines[self.name](machine)
            self.lacking = self.engine.lacks()
        except Exception as error:
            raise EngineError(self._described(error)) from None

    async def call(
        self,
        method: Callable[[], Awaitable[T]],
        pay: Callable[[], Awaitable[object]] | None = None,
        *,
        can_shrink: bool = False,
    ) -> T:
        """After a timeout, it calls again only if `pay` gives a true value, and no smaller request can be made."""
        attempts = count(1)
        while True:
            try:
                async with asyncio.timeout(self.engine.timeout):
                    return await method()
            except TimeoutError:
                if can_shrink:
                    self._tell(f"{self._described(self._silence)}; trying smaller batches")
                    raise TimedOut(self._described(self._silence)) from None
                await self._after_timeout(next(attempts), pay)
            except EngineBusy as busy:
                await self._pause(busy, next(attempts))
            except (BatchRefused, LanguageRefused, TermsRefused) as refusal:
                raise type(refusal)(self._described(refusal)) from None
            except Exception as error:
                raise EngineError(self._described(error)) from None

    async def close(self) -> None:
        """The work is done by now, so a failure is only told."""
        try:
            await self.engine.close()
        except Exception as error:
            self._tell(self._described(error))

    @property
    def _silence(self) -> EngineBusy:
        return EngineBusy(f"no answer within the timeout of {self.engine.timeout:g} s")

    async def _after_timeout(self, attempt: int, pay: Callable[[], Awaitable[object]] | None) -> None:
        silence = self._silence
        if attempt >= _ATTEMPTS_THAT_TIME_OUT:
            raise TimedOut(f"{self._described(silence)}; tried {attempt} times") from None
        if pay and not await pay():
            raise TimedOut(f"{self._described(silence)}; the budget allows no other attempt") from None
        await self._pause(silence, attempt)

    async def _pause(self, busy: EngineBusy, attempt: int) -> None:
        usual = min(self.engine.first_pause * 2 ** (attempt - 1) * random.uniform(1, 1.25), _LONGEST_PAUSE)
        pause = usual if busy.wait is None else busy.wait
        said = self._described(busy)
        if pause > _LONGEST_PAUSE:
            raise EngineError(f"{said}; it asks for a pause of {pause:.0f} s") from None
        if attempt >= busy.attempts:
            raise EngineError(f"{said}; tried {attempt} times") from None
        self._tell(f"{said}; trying again in {pause:.0f} s")
        await asyncio.sleep(pause)

    def _described(self, error: Exception) -> str:
        cause = str(error) if isinstance(error, EngineError) else self._blame(error)
        return f"{self.name}: {excerpt(self._machine.without_key(cause), 300)}"
