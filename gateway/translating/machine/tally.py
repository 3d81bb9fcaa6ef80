"""What a run has done in one language."""

from collections import Counter
from dataclasses import dataclass, field

from gateway.files.units import Key
from gateway.store.edits import DRAFT
from gateway.store.offers import Place, Verdict

_EXAMPLES = 3


@dataclass
class Tally:
    """Each place is counted in one of the first four."""

    reused: int = 0
    translated: int = 0
    waiting: int = 0
    """Drafts from an earlier run."""
    held_back: Counter[str] = field(default_factory=Counter)
    """By reason."""
    drafts: int = 0
    """Of the reused and translated ones."""
    examples: dict[str, list[Key]] = field(default_factory=dict)
    """A few places for each reason."""
    sent_texts: int = 0
    sent_characters: int = 0

    def __str__(self) -> str:
        counts = f"{self.reused} reused, {self.translated} translated, {self.held_back.total()} held back"
        return f"{counts}, {self.waiting} already drafts" if self.waiting else counts

    def hold_back(self, place: Place, reason: str) -> None:
        self.held_back[reason] += 1
        if self.held_back[reason] <= _EXAMPLES:
            self.examples.setdefault(reason, []).append(Key(place.resource.name, place.record, place.key))

    def add(self, place: Place, verdict: Verdict, *, is_reused: bool) -> None:
        if verdict.reason:
            self.hold_back(place, verdict.reason)
        elif verdict.edit is None:
            self.waiting += 1
        else:
            self.reused += is_reused
            self.translated += not is_reused
            self.drafts += verdict.edit.address.mode == DRAFT
