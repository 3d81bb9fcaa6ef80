"""What the documents of all built-in formats share: their segments, and reading translations back into runs."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gateway.model.codes import escape, has_text
from gateway.model.fitting import fit
from gateway.model.segments import MAX_CHARACTERS, MAX_DEPTH, Document, Segment, TooLarge
from gateway.richtext.runs import (
    CLOSE,
    SINGLE,
    SPACE,
    TEXT,
    Atom,
    Label,
    Markup,
    Run,
    coded,
    labels_of,
    text_atom,
)


class Changes(NamedTuple):
    """The translations that differ from their originals."""

    bodies: dict[Run, list[Atom]]
    labels: dict[Label, str]

    def affect(self, run: Run) -> bool:
        return run in self.bodies or any(label in self.labels for label in run.labels)


def check_size(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise TooLarge(f"it has more than {MAX_CHARACTERS:,} characters")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise TooLarge(f"it is nested deeper than {MAX_DEPTH} levels")


class RunDocument(Document):
    def __init__(self, runs: Sequence[Run], has_media: bool) -> None:
        self._all_runs = runs
        self._has_media = has_media
        self.runs = [run for run in runs if run.segment or run.labels]
        places = [place for run in self.runs for place in _places(run)]
        self._owners = [owner for owner, _ in places]
        self.segments = tuple([segment for _, segment in places])

    def write(self, changes: Changes) -> Any:
        raise NotImplementedError

    def assemble(self, translations: Sequence[str | None]) -> Any:
        changes = Changes({}, {})
        for owner, segment, translation in zip(self._owners, self.segments, translations, strict=True):
            if translation is None or translation == segment.text:
                continue
            tokens = fit(segment.text, translation.strip(SPACE).replace("\0", "\ufffd"))
            if not any(role is TEXT and has_text(value) for role, value in tokens):
                continue
            if isinstance(owner, Label):
                changes.labels[owner] = tokens[0].value
            else:
                body = [
                    text_atom(value) if role is TEXT else Atom(role, "", owner.codes[value]) for role, value in tokens
                ]
                changes.bodies[owner] = body + _dropped(owner, body)
        return self.write(changes)

    @property
    def visible_text(self) -> str:
        return "\n".join(text for run in self._all_runs if has_text(text := run.visible_text))

    @property
    def is_blank(self) -> bool:
        return not (self._has_media or any(has_text(run.visible_text) for run in self._all_runs))

    def align(self, translated: Document) -> list[str] | None:
        if not isinstance(translated, RunDocument) or len(translated.runs) != len(self.runs):
            return None
        texts: dict[Run | Label, str] = {}
        for run, other in zip(self.runs, translated.runs, strict=True):
            if (found := _aligned(run, other)) is None:
                return None
            texts |= found
        return [texts.get(owner, segment.text) for owner, segment in zip(self._owners, self.segments, strict=True)]


def _places(run: Run) -> list[tuple[Run | Label, Segment]]:
    """A run's own segment and those of its labels, in reading order, each with its owner."""
    places: list[tuple[Run | Label, Segment]] = [(label, label.segment()) for label in run.labels]
    if run.segment:
        places.insert(len(labels_of(run.lead)) if places else 0, (run, run.segment))
    return places


def _dropped(run: Run, body: list[Atom]) -> list[Atom]:
    """The markup that a translated body leaves out, but that must stay."""
    kept = {atom.markup for atom in body}
    return [Atom(SINGLE, "", markup) for markup in run.codes.values() if markup.stays and markup not in kept]


def _aligned(run: Run, other: Run) -> dict[Run | Label, str] | None:
    """The texts of a translated run, where they differ from the original's."""
    ours = _counterparts(run, other)
    if ours is None:
        return None
    texts: dict[Run | Label, str] = {
        label: escape(translated.text)
        for theirs, markup in ours.items()
        for label, translated in zip(markup.labels, theirs.labels, strict=False)
        if label.text != translated.text
    }
    if run.segment:
        own_names = {markup: name for name, markup in run.codes.items()}
        names = {theirs: own_names[markup] for theirs, markup in ours.items() if markup in own_names}
        text = coded((atom for atom in other.atoms if atom.role is TEXT or atom.markup in names), names)
        text = text.removeprefix(_space_in(run.lead)).removesuffix(_space_in(run.trail)).strip(SPACE)
        if text != coded(run.body, own_names):
            texts[run] = text
    return texts


def _space_in(atoms: Iterable[Atom]) -> str:
    return "".join(atom.text for atom in atoms).strip(SPACE)


def _counterparts(run: Run, other: Run) -> dict[Markup, Markup] | None:
    """For each markup of the translated run, the same in the original. None if the translation has more."""
    theirs: dict[tuple[str, str, bool], list[Markup]] = {}
    for markup in _markup_in(other.atoms):
        theirs.setdefault(_key(markup), []).append(markup)
    found = {}
    for markup in reversed(_markup_in(run.trail)):
        if same := theirs.get(_key(markup)):
            found[same.pop()] = markup
    for same in theirs.values():
        same.reverse()
    for markup in _markup_in(run.lead + run.body):
        if same := theirs.get(_key(markup)):
            found[same.pop()] = markup
    return None if any(theirs.values()) else found


def _markup_in(atoms: Iterable[Atom]) -> list[Markup]:
    return [atom.markup for atom in atoms if atom.role is not TEXT and atom.role is not CLOSE]


def _key(markup: Markup) -> tuple[str, str, bool]:
    return markup.kind, markup.identity or markup.opening, markup.closing is None
