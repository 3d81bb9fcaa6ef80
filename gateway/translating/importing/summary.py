"""What an import reports."""

from dataclasses import dataclass, field

from gateway.tasks.spool import Spool


@dataclass
class Summary:
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    drafts: int = 0
    """Of those three, how many are drafts."""
    unconfirmed: int = 0
    """Of the unchanged, how many are still a machine's."""
    skipped: int = 0
    """Units without a translation, of a resource or language that was not asked for, or held back."""
    unmatched: Spool[str] = field(default_factory=Spool)
    held_back: Spool[str] = field(default_factory=Spool)
    """The skipped units that the user may not expect to be."""
    warnings: Spool[str] = field(default_factory=Spool)
    languages: list[str] = field(default_factory=list)
    """Those of the units that were matched. So are `resources`."""
    resources: list[str] = field(default_factory=list)
    changes: Spool[str] = field(default_factory=Spool)

    def as_values(self) -> dict[str, object]:
        """For JSON."""
        return {name: list(value) if isinstance(value, Spool) else value for name, value in vars(self).items()}
