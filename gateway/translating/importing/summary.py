"""What an import reports."""

from dataclasses import dataclass, field

from gateway.tasks.spool import Spool


@dataclass
class Summary:
    file: str = ""
    """The file's name, as the history has it."""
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
    replaced_drafts: Spool[str] = field(default_factory=Spool)
    """People's drafts that give way to another text."""
    warnings: Spool[str] = field(default_factory=Spool)
    languages: list[str] = field(default_factory=list)
    """Those of the units that were matched. So are `resources`."""
    resources: list[str] = field(default_factory=list)
    changes: Spool[str] = field(default_factory=Spool)

    def warn_first(self, warning: str) -> None:
        """For one that explains the others, since only the first few are shown."""
        others = self.warnings
        self.warnings = Spool()
        self.warnings.append(warning)
        self.warnings.extend(others)

    def lines(self) -> dict[str, Spool[str]]:
        """Its lists of messages, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Spool)}
