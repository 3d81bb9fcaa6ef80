"""The format `html`: a fragment or a whole page, however sloppy."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from gateway.model.segments import Document, TextFormat
from gateway.richtext import links, scripts
from gateway.richtext.document import Changes, RunDocument, check_size
from gateway.richtext.html_reader import HtmlReader
from gateway.richtext.html_tags import encode
from gateway.richtext.runs import SPACE, TEXT, Run, labels_of
from gateway.richtext.splicing import Edit, label_edits, splice, written


class HtmlDocument(RunDocument):
    def __init__(self, source: str) -> None:
        reader = HtmlReader()
        runs = reader.read(source)
        super().__init__(runs, reader.has_media, partial(_former_runs, source) if reader.cuts_anew else None)
        self._source = source

    def write(self, changes: Changes) -> str:
        return splice(self._source, (edit for run in self.runs for edit in edits(run, self._source, changes)))


def _former_runs(source: str) -> list[Run]:
    return HtmlReader(as_before=True).read(source)


class Html(TextFormat):
    def parse(self, value: Any) -> Document | None:
        if not isinstance(value, str):
            return None
        check_size(len(value))
        return HtmlDocument(value)

    def adds_script(self, original: Any, new: Any) -> str | None:
        if not isinstance(new, str):
            return None
        return scripts.added(scripts.in_html(original if isinstance(original, str) else ""), scripts.in_html(new))

    def with_links(self, value: Any, rewrite: links.Rewrite) -> Any:
        return links.in_html(value, rewrite) if type(value) is str else value


def edits(run: Run, source: str, changes: Changes, escape: Callable[[str], str] = encode) -> Iterator[Edit]:
    if run not in changes.bodies:
        yield from label_edits(run.labels, changes.labels)
        return
    start, end = run.extent
    original = source[start:end]
    body = [
        escape(atom.text) if atom.role is TEXT else written(atom, source, changes.labels)
        for atom in changes.bodies[run]
    ]
    yield from label_edits(labels_of(run.lead), changes.labels)
    yield end - len(original.lstrip(SPACE)), start + len(original.rstrip(SPACE)), "".join(body)
    yield from label_edits(labels_of(run.trail), changes.labels)


FORMAT = Html()
