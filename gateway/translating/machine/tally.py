"""What a run has done in one language."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from gateway.files.units import Key
from gateway.texts.edits import DRAFT
from gateway.translating.machine.candidates import Decision, Place

_EXAMPLES = 3
_REASONS_SHOWN = 20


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
    warnings: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[Key]] = field(default_factory=dict)
    """A few places for each reason."""

    def counts(self, *, dry_run: bool = False) -> str:
        form = "{} to reuse, {} to translate, {} to hold back" if dry_run else "{} reused, {} translated, {} held back"
        counts = form.format(self.reused, self.translated, self.held_back.total())
        drafts = "a draft" if self.waiting == 1 else "drafts"
        return f"{counts}, {self.waiting} already {drafts}" if self.waiting else counts

    def reasons(self, *, dry_run: bool = False) -> Iterator[str]:
        """A line for each of the commonest, with a few of its places."""
        yield from self._lines(self.held_back, "to hold back" if dry_run else "held back")
        yield from self._lines(self.warnings, "with a warning")

    def hold_back(self, place: Place, reason: str) -> None:
        self._count(self.held_back, place, reason)

    def add(self, place: Place, decision: Decision, *, is_reused: bool) -> None:
        if decision.reason:
            self.hold_back(place, decision.reason)
        elif decision.edit is None:
            self.waiting += 1
        else:
            self.reused += is_reused
            self.translated += not is_reused
            self.drafts += decision.edit.address.mode == DRAFT
            if decision.warning:
                self._count(self.warnings, place, decision.warning)

    def _count(self, counts: Counter[str], place: Place, reason: str) -> None:
        counts[reason] += 1
        if counts[reason] <= _EXAMPLES:
            self.examples.setdefault(reason, []).append(Key(place.resource.name, place.record, place.key))

    def _lines(self, counts: Counter[str], verb: str) -> Iterator[str]:
        shown = counts.most_common(_REASONS_SHOWN)
        for reason, count in shown:
            examples = self.examples[reason]
            yield f"{count} {verb}: {reason} ({', '.join(map(str, examples))}{', ...' * (count > len(examples))})"
        if others := counts.total() - sum(count for _, count in shown):
            yield f"{others} {verb} for other reasons"
