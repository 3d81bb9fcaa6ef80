"""The format `markdown`: CommonMark with its common extensions, embedded HTML, front matter and template calls."""

from collections import Counter
from functools import cache, partial
from itertools import groupby
from typing import Any

from gateway.model.parsed import parsed
from gateway.model.segments import MAX_DEPTH, Document, TextFormat, TooLarge
from gateway.richtext import html, markdown_reader, markdown_writer, scripts
from gateway.richtext.document import Changes, RunDocument, check_depth, check_size
from gateway.richtext.html_reader import HtmlReader
from gateway.richtext.html_tags import encode
from gateway.richtext.links import Rewrite
from gateway.richtext.markdown_blocks import AS_BEFORE, IS_EXTENDED, Block, blocks, parser
from gateway.richtext.markdown_links import in_markdown, plain_address
from gateway.richtext.markdown_text import without_calls
from gateway.richtext.runs import Run, collapse, fixed_run
from gateway.richtext.splicing import splice
from gateway.richtext.templates import keeps_structure

# Tables change where a code span ends, and not every renderer has them.
_RENDERERS = [parser(MAX_DEPTH + 3), parser(MAX_DEPTH + 3, tables=False)]


class MarkdownDocument(RunDocument):
    def __init__(self, source: str) -> None:
        self._source = source
        reader = HtmlReader(keeps_calls=True)
        env: dict[str, Any] = {}
        runs = _runs(source, reader, env)
        cuts_anew = reader.cuts_anew or IS_EXTENDED in env
        super().__init__(runs, reader.has_media, partial(_former_runs, source) if cuts_anew else None)

    def linked(self) -> set[str]:
        """The addresses of its links in Markdown's own syntax."""
        markups = (atom.markup for run in self._all_runs for atom in run.atoms if atom.markup)
        return {plain_address(x.identity[1:]) for x in markups if x.kind == "a" and x.identity.startswith("[")}

    def write(self, changes: Changes) -> str:
        changes = Changes(
            {
                run: body
                for run, body in changes.bodies.items()
                if keeps_structure(run.atoms, run.lead + body + run.trail)
            },
            {label: collapse(text) for label, text in changes.labels.items()},
        )
        edits = []
        for _, group in groupby(filter(changes.affect, self.runs), lambda run: run.span):
            runs = list(group)
            block, env = runs[0].native
            edits.append((block.start, block.end, block.in_source(_content(block, env, runs, changes))))
        return splice(self._source, edits)


def _runs(source: str, reader: HtmlReader, env: dict[str, Any]) -> list[Run]:
    runs = []
    for block in list(blocks(source, env)):
        for run in _read(block, reader, env):
            run.span = block.start, block.end
            run.native = block, env
            runs.append(run)
    return runs


def _former_runs(source: str) -> list[Run]:
    return _runs(source, HtmlReader(as_before=True), {AS_BEFORE: True})


def _read(block: Block, reader: HtmlReader, env: dict[str, Any]) -> list[Run]:
    reader.offset = block.start
    if block.kind == "code":
        run = fixed_run(block.content)
        run.scope = reader.scope
        return [run]
    if block.kind == "html":
        # It is that tag which makes the block HTML, and keeps its text from being read as Markdown.
        return reader.read(block.content, keep_first_tag=True)
    return markdown_reader.read(block.content, block.where, env, reader)


def _content(block: Block, env: dict[str, Any], runs: list[Run], changes: Changes) -> str:
    if block.kind == "html":
        escape = partial(_on_one_line, env)
        edits = (edit for run in runs for edit in html.edits(run, block.content, changes, escape))
        return splice(block.content, edits)
    (run,) = runs
    if run in changes.bodies:
        atoms = run.lead + changes.bodies[run] + run.trail
        if content := markdown_writer.write(atoms, block, changes.labels, env):
            return content
    return markdown_writer.relabel(run.labels, block, changes.labels, env)


class Markdown(TextFormat):
    def parse(self, value: Any) -> Document | None:
        if not isinstance(value, str):
            return None
        check_size(len(value))
        return MarkdownDocument(value)

    def adds_script(self, original: Any, new: Any) -> str | None:
        if not isinstance(new, str) or new == original:
            return None
        try:
            found = _hazards(new)
            return scripts.added(_hazards(original if isinstance(original, str) else ""), found) if found else None
        except TooLarge:
            return "markup too large or deep to be checked"

    def with_links(self, value: Any, rewrite: Rewrite) -> Any:
        return in_markdown(value, rewrite, cache(partial(self._linked, value))) if type(value) is str else value

    def _linked(self, source: str) -> set[str]:
        document = parsed(self, source).document
        return document.linked() if isinstance(document, MarkdownDocument) else set()


def _on_one_line(env: dict[str, Any], text: str) -> str:
    text = encode(collapse(text))
    return text if env.get(AS_BEFORE) else without_calls(text)


def _hazards(source: str) -> scripts.Hazards:
    check_size(len(source))
    found: scripts.Hazards = Counter()
    for renderer in _RENDERERS if "|" in source else _RENDERERS[:1]:
        tokens = renderer.parse(source)
        check_depth(max((token.level for token in tokens), default=0))
        found |= scripts.in_html(renderer.renderer.render(tokens, renderer.options, {}))
    return found


FORMAT = Markdown()
