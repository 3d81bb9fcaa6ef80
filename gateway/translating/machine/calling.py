"""Calls an engine with a timeout, and again while it is busy."""

import asyncio
import random
from collections.abc import Awaitable, Callable
from itertools import count
from typing import TypeVar

from gateway.model.engine import BatchRefused, Engine, EngineBusy, EngineError, LanguageRefused, Machine
from gateway.model.registry import Registry
from gateway.wire.errors import excerpt

T = TypeVar("T")
_LONGEST_PAUSE = 120


class Caller:
    """All of its errors name the engine, and none has the key in it. `tell` gets a line for each pause."""

    def __init__(self, machine: Machine, registry: Registry, tell: Callable[[str], None]) -> None:
        self.name = str(machine.engine)
        self.engine: Engine = registry.engines[self.name](machine)
        self._key, self._blame, self._tell = machine.key, registry.blame, tell

    async def call(self, method: Callable[[], Awaitable[T]]) -> T:
        attempts = count(1)
        while True:
            try:
                return await self._once(method)
            except EngineBusy as busy:
                await self._pause(busy, next(attempts))
            except (BatchRefused, LanguageRefused) as refusal:
                raise type(refusal)(self._said(str(refusal))) from None
            except Exception as error:
                cause = str(error) if isinstance(error, EngineError) else self._blame(error)
                raise EngineError(self._said(cause)) from None

    async def _once(self, method: Callable[[], Awaitable[T]]) -> T:
        try:
            async with asyncio.timeout(self.engine.timeout):
                return await method()
        except TimeoutError:
            # Each attempt may be paid for, so there are few.
            raise EngineBusy(f"no answer within the timeout of {self.engine.timeout:g} s", attempts=3) from None

    async def _pause(self, busy: EngineBusy, attempt: int) -> None:
        usual = self.engine.first_pause * 2 ** (attempt - 1) * random.uniform(1, 1.25)
        pause, said = usual if busy.wait is None else busy.wait, self._said(str(busy))
        if pause > _LONGEST_PAUSE:
            raise EngineError(f"{said}; it asks for a pause of {pause:.0f} s") from None
        if attempt >= busy.attempts:
            raise EngineError(f"{said}; tried {attempt} times") from None
        self._tell(f"{said}; trying again in {pause:.0f} s")
        await asyncio.sleep(pause)

    def _said(self, message: str) -> str:
        return f"{self.name}: {excerpt(message.replace(self._key, '***') if self._key else message, 300)}"
