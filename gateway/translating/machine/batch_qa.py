"""Faults that show only when an engine's answers are compared with each other."""

import math
import re
from collections import deque
from collections.abc import Mapping

from gateway.texts.qa.findings import Pair
from gateway.texts.qa.length import odd_length
from gateway.translating.machine.masking import fingerprint, visible

_REMEMBERED = 500
_SENTENCE = 20
"""Characters. A shorter answer may well be right for several synonyms."""
_ORIGINALS_OF_A_SENTENCE = 3
_ORIGINALS_OF_A_WORD = 8


def is_shuffled(answers: Mapping[str, str]) -> bool:
    """Whether some answers seem to belong to other pieces of their batch."""
    return len(answers) > 1 and (_has_others_codes(answers) or _has_others_length(answers))


def _has_others_codes(answers: Mapping[str, str]) -> bool:
    """An answer has the codes and numbers of another piece, whose own answer lacks them."""
    prints = ((fingerprint(piece), fingerprint(answer)) for piece, answer in answers.items())
    wrong = [(sent, got) for sent, got in prints if sent != got]
    return any(got and got == sent for _, got in wrong for sent, _ in wrong)


def _has_others_length(answers: Mapping[str, str]) -> bool:
    """An answer is too short or too long, and both would fit better if it changed places with another."""
    texts = [(visible(piece), visible(answer)) for piece, answer in answers.items()]
    return any(
        max(_misfit(piece, others), _misfit(other, answer)) < min(_misfit(piece, answer), _misfit(other, others))
        for piece, answer in texts
        if any(odd_length(Pair(piece, answer)))
        for other, others in texts
    )


def _misfit(piece: str, answer: str) -> float:
    return abs(math.log((len(answer) + 1) / (len(piece) + 1)))


class Repeats:
    """Finds one answer that is given for many different pieces, as a model's refusal is."""

    def __init__(self) -> None:
        self._latest: deque[tuple[str, str]] = deque(maxlen=_REMEMBERED)

    def among(self, answers: Mapping[str, str]) -> set[str]:
        """The pieces that got such an answer, in view of this batch and the latest before it."""
        self._latest.extend((answer, re.sub(r"\W", "", piece).lower()) for piece, answer in answers.items())
        originals = {answer: set[str]() for answer in answers.values()}
        for answer, original in self._latest:
            if answer in originals:
                originals[answer].add(original)
        return {piece for piece, answer in answers.items() if len(originals[answer]) >= _too_many(answer)}


def _too_many(answer: str) -> int:
    return _ORIGINALS_OF_A_SENTENCE if len(visible(answer)) >= _SENTENCE else _ORIGINALS_OF_A_WORD
