"""Sends pieces of text to an engine, in batches that it takes, and without trusting what comes back."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial

from gateway.model import codes
from gateway.model.engine import AnswerUnusable, BatchRefused, EngineError, Machine, Predecessor, TermsRefused
from gateway.model.language import Language
from gateway.model.registry import Registry
from gateway.model.terms import Terms
from gateway.translating.machine import pairs
from gateway.translating.machine.batch_qa import Repeats, is_shuffled
from gateway.translating.machine.budget import Budget
from gateway.translating.machine.calling import Caller, TimedOut
from gateway.translating.machine.plain_text import PlainText
from gateway.translating.machine.predecessors import is_unrevised

Pair = tuple[str, str]
"""The engine's names for the two languages."""

_MOST_FAILURES_IN_A_ROW = 20
_SHRINKING_AFTER_A_TIMEOUT = 3
_SUCCESSES_TO_GROW = 20
_SHUFFLES_TO_SEND_SINGLY = 2
_HARMLESS_TEXT = "OK"


class Sender:
    def __init__(self, machine: Machine, registry: Registry, budget: Budget, tell: Callable[[str], None]) -> None:
        self._caller = Caller(machine, registry, tell)
        self._tell = tell
        self.name = self._caller.name
        self.engine = self._caller.engine
        self.budget = budget
        self.lacking = self._caller.lacking
        self.close = self._caller.close
        self.sent_texts = self.sent_characters = 0
        self.refusals: dict[str, str] = {}
        """Why a piece has no answer."""
        self.last_refusal = ""
        self._most_texts = self.engine.most_texts
        self._most_in_time = self.engine.most_texts
        """After a timeout, batches do not grow again."""
        self._predecessors: dict[tuple[Pair, str], Predecessor] = {}
        """Of the pieces under way."""
        self._shuffles = 0
        self._repeats = Repeats()
        self._successes = self._failures = 0
        """In a row."""
        self._has_answered = False
        """Since it last refused a text."""

    async def pair(self, source: Language, target: Language) -> Pair:
        return await self._caller.call(partial(self.engine.languages, source, target))

    async def terms_to_mask(
        self, terms: Terms | None, texts: Iterable[str], pair: Pair, *, is_dry_run: bool = False
    ) -> Terms | None:
        """Offers the engine the terms, if one of these coded texts has any. Returns them if it does not take them."""
        if terms is None or not any(terms.find(codes.plain(text)) for text in texts):
            return None
        if is_dry_run:
            return None if self.engine.may_learn_terms else terms
        try:
            is_learned = await self._caller.call(partial(self.engine.learn_terms, terms, *pair))
        except TermsRefused as refusal:
            self._tell(f"{refusal}; it has not taken the glossary, so the terms go as empty elements")
            return terms
        return None if is_learned else terms

    def has_room(self, texts: int, size: int) -> bool:
        """Whether one batch can hold that many texts, with that many bytes."""
        most_texts = min(self._most_texts, self._most_in_time) if self._shuffles < _SHUFFLES_TO_SEND_SINGLY else 1
        return texts <= most_texts and size <= self.engine.most_bytes

    def pretend(self, pieces: Sequence[str]) -> dict[str, str]:
        """For a dry run: counts what `answers` would send at least, and gives each piece for its own answer."""
        for piece in set(pieces):
            self._count_as_sent([piece, *self._phrases(piece)])
        return {piece: piece for piece in pieces}

    async def answers(
        self, pieces: Sequence[str], pair: Pair, predecessors: Mapping[str, Predecessor] | None = None
    ) -> dict[str, str]:
        """By piece. One that the engine will not answer is left out. The caller has taken them from the budget."""
        if not (predecessors and self.engine.revises):
            return await self._answers(pieces, pair)
        self._predecessors |= {(pair, piece): one for piece, one in predecessors.items()}
        try:
            found = await self._answers(pieces, pair)
        finally:
            for piece in predecessors:
                self._predecessors.pop((pair, piece), None)
        # To change as little as it can, a model may change nothing. Such a text is translated afresh.
        again = [x for x, one in predecessors.items() if x in found and is_unrevised(x, found[x], one)]
        for piece in again:
            del found[piece]
        if again and await self._pay(again):
            found |= await self._answers(again, pair)
        return found

    async def _answers(self, pieces: Sequence[str], pair: Pair) -> dict[str, str]:
        waiting = list(dict.fromkeys(pieces))
        found: dict[str, str] = {}
        try:
            while waiting:
                batch = self._first_batch(waiting, pair)
                del waiting[: len(batch)]
                if len(batch) == 1:
                    found |= await self._ask_alone(batch[0], pair)
                elif (answers := await self._ask_together(batch, pair)) is not None:
                    found |= answers
                else:
                    self._most_texts = (len(batch) + 1) // 2
                    self._successes = 0
                    waiting[:0] = batch
        except EngineError:
            await self.budget.give_back(sum(map(len, waiting)))
            raise
        mended = {piece: await self._with_pairs_in_place(piece, answer, pair) for piece, answer in found.items()}
        return {piece: answer for piece, answer in mended.items() if answer}

    def _first_batch(self, waiting: Sequence[str], pair: Pair) -> list[str]:
        batch: list[str] = []
        size = 0
        for piece in waiting:
            size += sum(len(text.encode()) for text in (piece, *self._predecessors.get((pair, piece), ())))
            if batch and not self.has_room(len(batch) + 1, size):
                break
            batch.append(piece)
        return batch

    async def _ask_together(self, batch: list[str], pair: Pair) -> dict[str, str] | None:
        """None where smaller batches may do better. A piece without a sound answer is then sent alone."""
        try:
            found = await self._ask(batch, pair)
        except BatchRefused:
            return None
        except TimedOut:
            self._most_in_time = min(self._most_in_time, max(1, len(batch) // _SHRINKING_AFTER_A_TIMEOUT))
            found = None
        if found is None:
            # It has been paid for, so to ask again costs more.
            return None if await self._pay(batch) else {}
        if is_shuffled(found):
            # A wrong order may not show in a smaller batch.
            self._shuffles = self._shuffles + 1
            found = {}
        found = self._counted(self._without_repeats(found))
        for piece in batch:
            if piece not in found and await self._pay([piece]):
                found |= await self._ask_alone(piece, pair)
        return found

    async def _ask_alone(self, piece: str, pair: Pair) -> dict[str, str]:
        try:
            return self._counted(self._without_repeats(await self._ask([piece], pair) or {}))
        except BatchRefused as refusal:
            await self.budget.give_back(len(piece))
            await self._must_take_other_texts(pair)
            # It was this text that made the batches shrink.
            self._most_texts = self.engine.most_texts
            self._refuse([piece], str(refusal))
            return {}

    async def _must_take_other_texts(self, pair: Pair) -> None:
        """Ends the run if the fault is not the text's."""
        if not self._has_answered and await self.budget.take([len(_HARMLESS_TEXT)]):
            try:
                await self._ask([_HARMLESS_TEXT], pair)
            except BatchRefused as refusal:
                await self.budget.give_back(len(_HARMLESS_TEXT))
                raise EngineError(f"{refusal}; it refuses even the text {_HARMLESS_TEXT!r}") from None
        self._has_answered = False

    async def _ask(self, batch: list[str], pair: Pair) -> dict[str, str] | None:
        """One request. None if the answers are too few, too many or broken off."""
        size = sum(map(len, batch))
        misfit = f"{self.name}: its answer does not fit what was sent"
        try:
            answers = await self._caller.call(
                partial(self._translate, batch, pair), partial(self.budget.take, [size]), can_shrink=len(batch) > 1
            )
        except AnswerUnusable as error:
            answers = None
            misfit = str(error)
        except EngineError as error:
            if not isinstance(error, TimedOut | BatchRefused):
                await self.budget.give_back(size)
            raise
        self._has_answered = True
        self._count_as_sent(batch)
        if answers is None:
            self._refuse(batch, misfit)
            return None
        found = {piece: text for piece, text in zip(batch, answers, strict=True) if text}
        self._refuse((piece for piece in batch if piece not in found), f"{self.name}: it gave no translation")
        return found

    async def _translate(self, batch: list[str], pair: Pair) -> list[str] | None:
        """Calls the engine in the form that it takes. An answer that is no text becomes empty."""
        plain = [] if self.engine.takes_tags else [PlainText(piece) for piece in batch]
        texts = [one.text for one in plain] or batch
        predecessors = [self._predecessors.get((pair, piece)) for piece in batch]
        if any(predecessors):
            answers = await self.engine.revise(texts, predecessors, *pair)
        else:
            answers = await self.engine.translate(texts, *pair)
        if not isinstance(answers, list | tuple) or len(answers) != len(batch):
            return None
        found = [text if type(text) is str and text.strip() else "" for text in answers]
        return [text and one.as_markup(text) for one, text in zip(plain, found, strict=True)] if plain else found

    async def _with_pairs_in_place(self, piece: str, answer: str, pair: Pair) -> str | None:
        """Looks for each pair's words in the answer. If some are not there, each stretch of the piece goes alone."""
        alone: dict[str, str] = {}
        if not self.engine.takes_tags and not pairs.has_all_singles(piece, answer):
            # It has not copied a made-up name.
            return await self._stitched(alone, piece, answer, pair, answer)
        if not (phrases := self._phrases(piece)) or not pairs.have_same_tags(piece, answer):
            return answer
        if not await self._add_parts(alone, phrases, piece, pair):
            return None
        realigned, is_whole = pairs.realigned(piece, answer, alone)
        return realigned if is_whole else await self._stitched(alone, piece, answer, pair, realigned)

    async def _stitched(self, alone: dict[str, str], piece: str, answer: str, pair: Pair, fallback: str) -> str | None:
        if not await self._add_parts(alone, pairs.stretches(piece, answer), piece, pair):
            return None
        return pairs.stitched(piece, answer, alone) or fallback

    async def _add_parts(self, alone: dict[str, str], parts: Iterable[str], piece: str, pair: Pair) -> bool:
        """Adds the translation of each part of the piece to `alone`. False if the budget or the engine refuses."""
        for part in (part for part in parts if part not in alone):
            if not await self.budget.take([len(part)]):
                self._refuse([piece], self.budget.refusal)
                return False
            try:
                alone[part] = (await self._ask([part], pair) or {}).get(part, "")
            except BatchRefused as refusal:
                self._refuse([piece], str(refusal))
                return False
        return True

    def _phrases(self, piece: str) -> set[str]:
        return set() if self.engine.moves_pairs and self.engine.takes_tags else set(pairs.phrases(piece).values())

    async def _pay(self, pieces: Sequence[str]) -> bool:
        is_granted = bool(await self.budget.take([sum(map(len, pieces))]))
        self._refuse(() if is_granted else pieces, self.budget.refusal)
        return is_granted

    def _without_repeats(self, answers: dict[str, str]) -> dict[str, str]:
        repeats = self._repeats.among(answers)
        self._refuse(repeats, f"{self.name}: it gave the same answer for different texts")
        return {piece: answer for piece, answer in answers.items() if piece not in repeats}

    def _refuse(self, pieces: Iterable[str], reason: str) -> None:
        for piece in pieces:
            self.refusals[piece] = self.last_refusal = reason

    def _count_as_sent(self, texts: Collection[str]) -> None:
        self.sent_texts += len(texts)
        self.sent_characters += sum(map(len, texts))

    def _counted(self, answers: dict[str, str]) -> dict[str, str]:
        self._successes, self._failures = (self._successes + 1, 0) if answers else (0, self._failures + 1)
        if self._failures >= _MOST_FAILURES_IN_A_ROW:
            raise EngineError(f"{self.last_refusal}; that has happened {self._failures} times in a row")
        if self._successes >= _SUCCESSES_TO_GROW:
            # One odd text may have been why the batches shrank.
            self._most_texts = min(2 * self._most_texts, self.engine.most_texts)
            self._successes = 0
        return answers
