"""Sends pieces of text to an engine, in batches that it takes, and without trusting what comes back."""

from collections.abc import Callable, Sequence
from functools import partial

from gateway.model.engine import BatchRefused, EngineError, Machine
from gateway.model.language import Language
from gateway.model.registry import Registry
from gateway.translating.machine.budget import Budget
from gateway.translating.machine.calling import Caller, TimedOut
from gateway.translating.machine.masking import fingerprint

Pair = tuple[str, str]
"""The engine's names for the two languages."""

_MOST_FAILURES_IN_A_ROW = 20
_SUCCESSES_TO_GROW = 20


class Sender:
    def __init__(self, machine: Machine, registry: Registry, budget: Budget, tell: Callable[[str], None]) -> None:
        self._caller = Caller(machine, registry, tell)
        self.name, self.engine, self.budget = self._caller.name, self._caller.engine, budget
        self.lacking, self.close = self._caller.lacking, self._caller.close
        self.last_refusal = ""
        self._most_texts = self.engine.most_texts
        self._successes = self._failures = 0
        """In a row."""

    async def pair(self, source: Language, target: Language) -> Pair:
        return await self._caller.call(partial(self.engine.languages, source, target))

    def has_room(self, texts: int, size: int) -> bool:
        """Whether one batch can hold that many texts, with that many bytes."""
        return texts <= self._most_texts and size <= self.engine.most_bytes

    async def answers(self, pieces: Sequence[str], pair: Pair) -> dict[str, str]:
        """By piece. One that the engine will not answer is left out. The caller has taken them from the budget."""
        waiting, found = list(dict.fromkeys(pieces)), dict[str, str]()
        try:
            while waiting:
                batch = self._first_batch(waiting)
                del waiting[: len(batch)]
                answers = await self._ask(batch, pair)
                if answers is None and len(batch) > 1:
                    self._most_texts, self._successes = (len(batch) + 1) // 2, 0
                    waiting[:0] = batch
                    continue
                found |= self._counted(answers)
                for piece in batch if len(batch) > 1 else ():
                    if piece not in found and await self.budget.take([len(piece)]):
                        found |= self._counted(await self._ask([piece], pair))
        except EngineError:
            await self.budget.give_back(sum(map(len, waiting)))
            raise
        return found

    def _first_batch(self, waiting: Sequence[str]) -> list[str]:
        batch, size = list[str](), 0
        for piece in waiting:
            size += len(piece.encode())
            if batch and not self.has_room(len(batch) + 1, size):
                break
            batch.append(piece)
        return batch

    async def _ask(self, batch: list[str], pair: Pair) -> dict[str, str] | None:
        """None where smaller batches may do better."""
        size = sum(map(len, batch))
        pay_again = partial(self.budget.take, [size])
        try:
            answers = await self._caller.call(partial(self.engine.translate, batch, *pair), pay_again)
        except BatchRefused as refusal:
            self.last_refusal = str(refusal)
            return None
        except EngineError as error:
            if not isinstance(error, TimedOut):
                await self.budget.give_back(size)
            raise
        if not isinstance(answers, list | tuple) or len(answers) != len(batch) or _is_shuffled(batch, answers):
            self.last_refusal = f"{self.name}: its answer does not fit what was sent"
            # It has been paid for, so to ask again costs more.
            return None if len(batch) > 1 and await pay_again() else {}
        found = {piece: text for piece, text in zip(batch, answers, strict=True) if type(text) is str and text.strip()}
        if len(found) < len(batch):
            self.last_refusal = f"{self.name}: it gave no translation"
        return found

    def _counted(self, answers: dict[str, str] | None) -> dict[str, str]:
        self._successes, self._failures = (self._successes + 1, 0) if answers else (0, self._failures + 1)
        if self._failures >= _MOST_FAILURES_IN_A_ROW:
            raise EngineError(f"{self.last_refusal}; that has happened {self._failures} times in a row")
        if self._successes >= _SUCCESSES_TO_GROW:
            # One odd text may have been why the batches shrank.
            self._most_texts, self._successes = min(2 * self._most_texts, self.engine.most_texts), 0
        return answers or {}


def _is_shuffled(pieces: Sequence[str], answers: Sequence[object]) -> bool:
    """Whether an answer has the codes and numbers of another piece, whose own answer lacks them."""
    both = ((piece, text) for piece, text in zip(pieces, answers, strict=True) if type(text) is str)
    wrong = [(sent, got) for piece, text in both if (sent := fingerprint(piece)) != (got := fingerprint(text))]
    return any(got and got == sent for _, got in wrong for sent, _ in wrong)
