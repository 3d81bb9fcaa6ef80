"""Reads HTML, whole or embedded in Markdown, into runs."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field

from gateway.model.codes import has_text
from gateway.model.segments import MAX_DEPTH
from gateway.richtext import html_elements as elements
from gateway.richtext import templates
from gateway.richtext.document import check_depth
from gateway.richtext.html_elements import BLOCKS, MEDIA, UNSEEN, VOID
from gateway.richtext.html_languages import Scope, Scopes, without_settings
from gateway.richtext.html_tags import RAW_TEXT, Tag, attributes, decode, raw_text_end, tags
from gateway.richtext.runs import CLOSE, OPEN, SINGLE, TEXT, Atom, Label, Markup, Run, offered, text_atom
from gateway.richtext.splicing import splice

_BLANK_LINE = re.compile(r"\n[ \t\r]*\n")


@dataclass(slots=True, eq=False)
class _LeftOut:
    """An element that is being skipped. It becomes one code, or a run without a segment."""

    name: str
    depth: int
    start: int
    labels: list[Label]
    is_fixed: bool = False
    """Whether no translation may move it: it began in an earlier source, or `keep_first_tag` holds it."""
    words: list[str] = field(default_factory=list)
    is_reading: bool = False


class HtmlReader:
    """Takes tags and text in their order. Elements stay open from one source to the next.

    With `as_before`, it gives the runs of release 0.2.0. With `keeps_calls`, template calls become codes.
    """

    def __init__(self, as_before: bool = False, keeps_calls: bool = False) -> None:
        self._keeps_calls = keeps_calls
        self._masked = ""
        """The source as its tags are to be read."""
        self._as_before = as_before
        self.cuts_anew = False
        """Whether it has met something that release 0.2.0 read otherwise."""
        self.has_media = False
        self.source = ""
        self.offset = 0
        """Where the present source starts in its document."""
        self._scopes = Scopes()
        self._place = "text"
        self._inline = False
        self._runs: list[Run] = []
        self._atoms: list[Atom] = []
        self._open: list[str] = []
        self._unpaired: list[tuple[str, int]] = []
        """The start tags that await their end tag, with their atoms' positions. Markdown's own pairs have no name."""
        self._left_out: _LeftOut | None = None

    @property
    def skipped(self) -> object | None:
        """The element that is being left out, if any. Callers only compare it by identity."""
        return self._left_out

    @property
    def scope(self) -> Scope:
        return self._scopes.at(len(self._open))

    def begin_inline(self, source: str, place: str) -> None:
        """Start on a source that is one run, whatever tags it has. `finish` ends it."""
        self._begin(source)
        self._place = place
        self._inline = True

    def read(self, source: str, keep_first_tag: bool = False) -> list[Run]:
        """With `keep_first_tag`, that tag is in no segment, so no translation can move it."""
        self._begin(source)
        self._place = "text"
        self._inline = False
        position = 0
        name = self._open[-1] if self._open else ""
        for tag in tags(self._masked, raw_text_end(source, name, 0) if name in RAW_TEXT else 0):
            if tag.start > position:
                self._between_tags(position, tag.start)
            self.tag(tag)
            if keep_first_tag and not position:
                self._end_run()
                if self._left_out:
                    self._left_out.is_fixed = True
            position = tag.end
        if position < len(source):
            self._between_tags(position, len(source))
        return self.finish()

    def _begin(self, source: str) -> None:
        self.source = source
        self._masked = source
        if self._keeps_calls and templates.CALL.search(source):
            self._masked = templates.masked(source)
            self.cuts_anew = True

    def finish(self) -> list[Run]:
        """The runs of the present source."""
        if left_out := self._left_out:
            self._add_left_out(left_out, len(self.source), is_closed=False)
            self._left_out = _LeftOut(left_out.name, left_out.depth, 0, [], is_fixed=True)
        self._end_run()
        if not self._left_out:
            while self._open and self._open[-1] not in BLOCKS:
                self._open.pop()
        runs = self._runs
        self._runs = []
        return runs

    def text(self, text: str, start: int = 0, end: int = 0) -> None:
        if not self._left_out:
            self._atoms.append(text_atom(text, start, end))
        elif UNSEEN.isdisjoint(self._open):
            self._left_out.words.append(text)

    def add(self, atom: Atom) -> None:
        """Add markup that is not HTML. Tags do not pair across its ends."""
        if atom.role is OPEN:
            self._unpaired.append(("", 0))
        elif atom.role is CLOSE:
            while self._unpaired.pop()[0]:
                pass
        self._atoms.append(atom)

    def tag(self, tag: Tag) -> None:
        if self._open and self._open[-1] in RAW_TEXT and not (tag.closes and tag.name == self._open[-1]):
            return
        if not tag.name:
            self._comment(tag)
        elif tag.closes:
            self._end_tag(tag)
        else:
            self._start_tag(tag)

    def _between_tags(self, start: int, end: int) -> None:
        """Outside all elements a blank line parts paragraphs, as in texts that WordPress wraps in `p` later."""
        for gap in () if self._open else _BLANK_LINE.finditer(self._masked, start, end):
            self._text_and_calls(start, gap.end())
            self._end_run()
            start = gap.end()
        self._text_and_calls(start, end)

    def _text_and_calls(self, start: int, end: int) -> None:
        for call in (
            templates.CALL.finditer(self.source, start, end) if self._keeps_calls and not self._left_out else ()
        ):
            self._source_text(start, call.start())
            self._atoms.append(Atom(SINGLE, "", templates.as_markup(call[0]), *call.span()))
            start = call.end()
        self._source_text(start, end)

    def _source_text(self, start: int, end: int) -> None:
        if start < end:
            self.text(decode(self.source[start:end]), start, end)

    def _comment(self, tag: Tag) -> None:
        if not self._left_out:
            self._add_single("x", tag.start, tag.end, stays=True)

    def _start_tag(self, tag: Tag) -> None:
        name = tag.name
        is_block = name in BLOCKS and not self._inline
        if not self._inline:
            self._imply_ends(tag)
        if self._is_ruby(name) and name != "ruby":
            self._end_reading(tag)
        self.has_media = self.has_media or name in MEDIA
        is_void = name in VOID or (self.source[tag.end - 2] == "/" and self._may_close_itself(name))
        self._scopes.leave(len(self._open))
        if self._left_out:
            self._left_out.words.append(" " if is_block or name == "br" else "")
        else:
            if is_block:
                self._end_run()
            elif name == "time" and self._is_only_a_link():
                # A list of posts sets the date apart by its style. The link's words are then a title, and no more.
                self.cuts_anew = True
                self._end_run()
            self._add_start(tag, is_block, is_void)
        if not is_void:
            self._open.append(name)
            check_depth(len(self._open))

    def _is_only_a_link(self) -> bool:
        """Whether the run so far is one link, with not even a space after it."""
        if self._as_before or self._inline or not self._atoms:
            return False
        last = self._atoms[-1]
        if last.role is not CLOSE or last.markup.kind != "a":
            return False
        first = next(atom for atom in self._atoms if atom.role is not TEXT or has_text(atom.text))
        return first.markup is last.markup

    def _is_ruby(self, name: str) -> bool:
        return name in elements.RUBY and not self._as_before and (name == "ruby" or "ruby" in self._open)

    def _end_reading(self, tag: Tag) -> None:
        """The parts of a ruby need no end tags."""
        left_out = self._left_out
        if left_out and left_out.is_reading and (left_out.name != "rtc" or tag.name in ("rb", "rtc")):
            self._close(left_out.depth, tag.start)

    def _add_silent(self, start: int, end: int) -> None:
        self._atoms.append(Atom(SINGLE, "", Markup("x", self.source[start:end], is_silent=True), start, end))

    def _may_close_itself(self, name: str) -> bool:
        return name in ("svg", "math") or (name not in RAW_TEXT and ("svg" in self._open or "math" in self._open))

    def _add_start(self, tag: Tag, is_block: bool, is_void: bool) -> None:
        name = tag.name
        is_notable = name == "pre" or elements.NOTABLE.search(self.source, tag.start + len(name), tag.end)
        found = attributes(self._masked, tag) if is_notable else {}
        refuses = bool(found) and elements.refuses_translation(found)
        labels = elements.labels(name, found, self.source) if found and not refuses else []
        if self._masked is not self.source:
            labels = [label for label in labels if templates.MASK not in label.text]
        is_code_like = name in elements.CODE_LIKE and not self._as_before
        is_ruby = self._is_ruby(name)
        if "name" in found and any(label.where == "button" for label in labels):
            self.cuts_anew = True
            labels = [label for label in labels if label.where != "button" or not self._as_before]
        self.cuts_anew = self.cuts_anew or is_code_like or is_ruby
        is_left_out = not is_void and (refuses or is_code_like or elements.is_left_out(name, found))
        if not (is_void or is_left_out or is_ruby):
            settings = self._scopes.enter(len(self._open), tag, found, is_block, self.offset)
            labels = sorted([*labels, *settings], key=lambda label: label.start) if settings else labels
        if is_ruby and name in elements.READINGS:
            self._left_out = _LeftOut(name, len(self._open), tag.start, [], is_reading=True)
        elif is_left_out:
            self._left_out = _LeftOut(name, len(self._open), tag.start, labels)
        elif is_ruby:
            self._add_silent(tag.start, tag.end)
        elif not is_block:
            if not is_void:
                self._unpaired.append((name, len(self._atoms)))
            self._add_single(elements.kind(name), tag.start, tag.end, labels, stays=name not in ("br", "wbr", "img"))
        elif labels:
            self._add_single("x", tag.start, tag.end, labels)
            self._end_run()

    def _end_tag(self, tag: Tag) -> None:
        name = tag.name
        is_block = name in BLOCKS and not self._inline
        depth = self._depth_of(name)
        if left_out := self._left_out:
            if depth is None or depth >= left_out.depth:
                self._close(depth, tag.end)
                return
            self._close(left_out.depth, tag.start, is_closed=False)
        if is_block:
            self._end_run()
        elif depth is not None and self._is_ruby(name):
            self._add_silent(tag.start, tag.end)
        elif not self._pair(tag):
            self._add_single("br" if name == "br" else "x", tag.start, tag.end, stays=True)
        self._close(depth, tag.end)

    def _depth_of(self, name: str) -> int | None:
        """The depth of the open element that an end tag closes. An inline element's end tag closes no block."""
        if self._open and self._open[-1] == name:
            return len(self._open) - 1
        names = elements.HEADINGS if name in elements.HEADINGS else {name}
        return self._find(names, frozenset() if name in BLOCKS else BLOCKS)

    def _find(self, names: Set[str], limits: Set[str]) -> int | None:
        if names.isdisjoint(self._open):
            return None
        for depth in reversed(range(len(self._open))):
            if self._open[depth] in names:
                return depth
            if self._open[depth] in limits:
                break
        return None

    def _imply_ends(self, tag: Tag) -> None:
        """Closes the elements that a start tag ends, as `<li>` ends the item before it."""
        rules: list[tuple[Set[str], Set[str]]] = [({"p"}, BLOCKS)] if tag.name in elements.ENDS_PARAGRAPH else []
        if tag.name in elements.IMPLIED_ENDS:
            rules.append(elements.IMPLIED_ENDS[tag.name])
        for names, limits in rules:
            while (depth := self._find(names, limits)) is not None:
                if self._left_out and depth <= self._left_out.depth:
                    self._close(self._left_out.depth, tag.start, is_closed=False)
                if tag.name in BLOCKS and not self._left_out:
                    self._end_run()
                self._close(depth, tag.start)

    def _close(self, depth: int | None, end: int, is_closed: bool = True) -> None:
        if depth is None:
            return
        if (left_out := self._left_out) and depth <= left_out.depth:
            self._left_out = None
            self._add_left_out(left_out, end, is_closed)
        del self._open[depth:]

    def _pair(self, tag: Tag) -> bool:
        """Make a paired code with the start tag, if this run has it. Tags in between stay single."""
        for position in reversed(range(max(len(self._unpaired) - MAX_DEPTH, 0), len(self._unpaired))):
            name, at = self._unpaired[position]
            if not name:
                break
            if name == tag.name:
                del self._unpaired[position:]
                _, _, markup, start, end = self._atoms[at]
                markup.closing = self.source[tag.start : tag.end]
                markup.stays = False
                self._atoms[at] = Atom(OPEN, "", markup, start, end)
                self._atoms.append(Atom(CLOSE, "", markup, tag.start, tag.end))
                return True
        return False

    def _add_left_out(self, left_out: _LeftOut, end: int, is_closed: bool) -> None:
        """Only a closed inline element can move within a sentence."""
        if left_out.is_reading:
            self._add_silent(left_out.start, end)
            return
        is_code_like = left_out.name in elements.CODE_LIKE and not self._as_before
        kind = "code" if is_code_like else elements.kind(left_out.name)
        words = "".join(left_out.words)
        is_whole = is_closed and not left_out.is_fixed
        is_apart = (left_out.name in BLOCKS or not is_whole) and not self._inline
        if is_apart:
            self._end_run()
        if kind not in ("code", "obj", "a"):
            kind = "x" if left_out.name in UNSEEN else "keep"
        markup = self._add_single(kind, left_out.start, end, left_out.labels, stays=kind == "x" or not is_whole)
        markup.shown = words if has_text(words) else ""
        if is_apart:
            self._end_run()

    def _add_single(self, kind: str, start: int, end: int, labels: Sequence[Label] = (), stays: bool = False) -> Markup:
        markup = Markup(kind, self.source[start:end], stays=stays, native=start)
        if labels:
            markup.labels = labels
            edits = [(label.start, label.end, "") for label in offered(labels)]
            markup.identity = without_settings(splice(self.source, edits, start, end))
        self._atoms.append(Atom(SINGLE, "", markup, start, end))
        return markup

    def _end_run(self) -> None:
        atoms = self._atoms
        if not atoms:
            return
        self._atoms = []
        self._unpaired = []
        if len(atoms) > 1 or not atoms[0].text.isspace():
            run = Run(atoms, self._where(), keeps_space="pre" in self._open)
            run.scope = self.scope
            self._runs.append(run)

    def _where(self) -> str:
        for name in reversed(self._open):
            if name in elements.PLACES:
                return elements.PLACES[name]
        return "paragraph" if "p" in self._open else self._place
