"""What the documents of all built-in formats share: their segments, and reading translations back into runs."""

from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

from gateway.model.codes import escape, has_letters, has_text, plain
from gateway.model.fitting import fit
from gateway.model.recut import RecutDocument, Translated, digest_of
from gateway.model.segments import MAX_CHARACTERS, MAX_DEPTH, Document, TooLarge
from gateway.richtext.html_languages import named_languages, settings_for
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
    offered,
    text_atom,
)
from gateway.richtext.stretches import Stretch, stretches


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


class RunDocument(RecutDocument):
    """`read_as_before` gives the runs of release 0.2.0, where those may be others."""

    def __init__(
        self, runs: Sequence[Run], has_media: bool, read_as_before: Callable[[], Sequence[Run]] | None = None
    ) -> None:
        self._has_media = has_media
        self._read_as_before = read_as_before
        self._compared: list[Stretch] | None = None
        self._take(runs, _has_letters)
        self.may_be_recut = self._leaves_out or read_as_before is not None

    def _take(self, runs: Sequence[Run], is_offered: Callable[[str], bool]) -> None:
        self._all_runs = runs
        self.runs = [run for run in runs if run.segment or run.labels]
        places = [place for run in self.runs for place in run.places()]
        taken = [(owner, segment) for owner, segment in places if is_offered(segment.text)]
        self._leaves_out = len(taken) < len(places)
        self._owners = [owner for owner, _ in taken]
        self.segments = tuple([segment for _, segment in taken])
        self.named_languages = named_languages(self.runs)

    def cut_for(self, layers: Sequence[Translated]) -> "RunDocument":
        def is_offered(text: str) -> bool:
            return _has_letters(text) or any(digest_of(text) in layer.others for layer in layers)

        return self._of([run for stretch in self._stretches() for run in stretch.runs_for(layers)], is_offered)

    def cut_as_before(self) -> "RunDocument":
        return self._of([run for stretch in self._stretches() for run in stretch.former], bool)

    def with_letterless(self) -> "RunDocument":
        return self._of(self._all_runs, bool)

    def gained(self) -> Container[int]:
        owners = {
            owner
            for stretch in self._stretches()
            if stretch.gained
            for run in stretch.present
            for owner, segment in run.places()
            if digest_of(segment.text) in stretch.gained
        }
        return {position for position, owner in enumerate(self._owners) if owner in owners}

    def _of(self, runs: Sequence[Run], is_offered: Callable[[str], bool]) -> "RunDocument":
        other = copy(self)
        other._take(runs, is_offered)
        return other

    def _stretches(self) -> list[Stretch]:
        if self._compared is None:
            self._compared = self._compare()
        return self._compared

    def _compare(self) -> list[Stretch]:
        # What was too deep for the former parser had no segments.
        with suppress(TooLarge):
            if self._read_as_before:
                return list(stretches(self._all_runs, self._read_as_before()))
        return [Stretch(self._all_runs, self._all_runs)]

    def write(self, changes: Changes) -> Any:
        raise NotImplementedError

    def assemble(self, translations: Sequence[str | None]) -> Any:
        return self.assemble_in(translations, [None] * len(translations))

    def assemble_in(self, translations: Sequence[str | None], tags: Sequence[str | None]) -> Any:
        changes = Changes({}, {})
        languages: dict[Run, str] = {}
        for owner, segment, translation, tag in zip(self._owners, self.segments, translations, tags, strict=True):
            if tag and translation == segment.text and isinstance(owner, Run):
                languages[owner] = tag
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
                if tag:
                    languages[owner] = tag
        if languages and self.named_languages:
            changes.labels.update(settings_for(self._all_runs, changes.bodies, languages))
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


def _has_letters(coded_text: str) -> bool:
    return has_letters(coded_text.partition("<")[0]) or has_letters(plain(coded_text))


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
        for label, translated in zip(offered(markup.labels), offered(theirs.labels), strict=False)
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
