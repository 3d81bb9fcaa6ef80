"""Decides whether edits may be written: by the writer's access, the QA checks and the policy."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple, NewType

from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.texts.access import Access
from gateway.texts.drafting import drafted
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Edit
from gateway.texts.entry import Entry
from gateway.texts.policy import Outcome, Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.findings import Finding, Kind
from gateway.texts.qa.harm import harm
from gateway.texts.segmentation import split_entry
from gateway.texts.staleness import is_blank
from gateway.texts.tidying import tidied
from gateway.wire.errors import Problem, excerpt

Judged = NewType("Judged", Edit)
"""An edit that may be written. `translating/save.py` takes no others."""

_STATUS = {Kind.HIDDEN: 403, Kind.NO_DRAFT: 403, Kind.WITHHELD: 409, Kind.BESIDE_WHOLE: 409}
_HIDDEN = "the upstream does not show you its text"
_WITHHELD = (
    "the upstream withholds its original, so the translation would show to those who may not read it; "
    "import it from a file that has the original too"
)


class Remark(NamedTuple):
    """A finding about one edit, and what the policy says of it."""

    key: str
    kind: Kind
    clause: str
    outcome: Outcome
    is_error: bool
    """Whether the edit cannot be written as it was asked for. A draft may have what would keep it one."""


class Verdict(NamedTuple):
    edits: list[Judged]
    """Empty if one is refused. A text that may not be published is among them as a draft."""
    remarks: list[Remark]

    @property
    def errors(self) -> list[Remark]:
        """The gravest first."""
        return sorted((remark for remark in self.remarks if remark.is_error), key=lambda remark: -remark.outcome)

    @property
    def warnings(self) -> list[Remark]:
        return [remark for remark in self.remarks if not remark.is_error]

    def must_pass(self, subject: str = "") -> list[Judged]:
        """For a writer who waits for the answer, and so gets an error in place of a draft. Returns the edits."""
        if not (errors := self.errors):
            return self.edits
        first = errors[0]
        reasons = in_words(error for error in errors if error.key == first.key)
        verb = "cannot be saved" if first.outcome is Outcome.REFUSE else "can only be a draft"
        if first.kind is Kind.BESIDE_WHOLE:
            reasons += f". To translate it by segment, also set {field_key(first.key)} to null"
        subject = subject or f"The translation of {excerpt(first.key)}"
        raise Problem(_STATUS.get(first.kind, 400), f"{subject} {verb}: {reasons}.")


def judge(access: Access, edits: Sequence[Edit], way: Way, qa: QaContext, *, only_drafts: bool = False) -> Verdict:
    """For edits of one record in one language that stand or fall together.

    With `only_drafts`, the writer may not publish. `translating/save.py` refuses their edits if a caller forgets it.
    """
    if only_drafts:
        return _as_drafts(access, edits, way, qa)
    fields = access.alignment.fields
    deleted = {edit.address for edit in edits if edit.value is None}
    judged = []
    remarks = []
    for edit in edits:
        address = edit.address
        value = tidied(edit.value, edit.original, is_segment=fields.is_segment(address.field))
        own = []
        for finding in _findings(access, edit._replace(value=value), deleted, way, qa):
            if outcome := outcome_of(finding.kind, way, edit.engine):
                is_error = outcome is Outcome.REFUSE or (outcome is Outcome.DRAFT and address.mode == PUBLISHED)
                own.append(
                    Remark(access.alignment.place_of(address.field), finding.kind, finding.clause, outcome, is_error)
                )
        if any(remark.is_error for remark in own):
            address = address._replace(mode=DRAFT)
        judged.append(Judged(edit._replace(address=address, value=value)))
        remarks += own
    is_refused = any(remark.outcome is Outcome.REFUSE for remark in remarks)
    return Verdict([] if is_refused else judged, remarks)


def _as_drafts(access: Access, edits: Sequence[Edit], way: Way, qa: QaContext) -> Verdict:
    # Whoever may not see a text must not learn that theirs is the same.
    if hidden := [edit for edit in edits if edit.address.field in access.locked_keys]:
        return judge(access, hidden, way, qa)
    drafts = drafted(access.alignment, edits)
    place_of = access.alignment.place_of
    if drafts.refused:
        verdict = Verdict([], [])
        for key, clause in drafts.refused.items():
            verdict.remarks.append(Remark(place_of(key), Kind.NO_DRAFT, clause, Outcome.REFUSE, True))
        return verdict
    verdict = judge(access, drafts.edits, way, qa)
    for key, clause in drafts.unconfirmed.items():
        verdict.remarks.append(Remark(place_of(key), Kind.NO_DRAFT, clause, Outcome.WARN, False))
    return verdict


def findings_in(fields: Fields, edit: Edit, qa: QaContext) -> list[Finding]:
    """A whole document that will be read as segments is checked as those."""
    key = edit.address.field
    whole = Entry(edit.value, edit.original)
    entries = split_entry(fields, key, whole) or {key: whole}
    return [found for own, entry in entries.items() for found in check(fields, own, entry.original, entry.value, qa)]


def as_stored(edits: Iterable[Edit]) -> list[Judged]:
    """For edits that bring in no new text: they give a stored one another original or mode."""
    return [Judged(edit) for edit in edits]


def in_words(findings: Iterable[Finding | Remark]) -> str:
    """Their clauses on one line. Of many of one kind, the first few stand for all."""
    by_kind: dict[Kind, list[str]] = {}
    for finding in findings:
        by_kind.setdefault(finding.kind, []).append(finding.clause)
    return "; ".join(
        " and ".join(clauses) if len(clauses) <= 2 else f"{clauses[0]}, and {len(clauses) - 1} more like it"
        for clauses in by_kind.values()
    )


def by_key(remarks: Iterable[Remark]) -> list[str]:
    """A line for each text, such as "title: it looks cut short"."""
    grouped: dict[str, list[Remark]] = {}
    for remark in remarks:
        grouped.setdefault(remark.key, []).append(remark)
    return [f"{excerpt(key)}: {in_words(own)}" for key, own in grouped.items()]


def _findings(access: Access, edit: Edit, deleted: Container[Address], way: Way, qa: QaContext) -> Iterator[Finding]:
    alignment = access.alignment
    fields = alignment.fields
    key = edit.address.field
    if key in access.locked_keys:
        yield Finding(Kind.HIDDEN, _HIDDEN)
        return
    if edit.value is None or key == VERSION:
        return
    if key in access.withheld and is_blank(edit.original) and not is_blank(edit.value):
        yield Finding(Kind.WITHHELD, _WITHHELD)
        return
    present = alignment.originals.get(alignment.place_of(key))
    # The page says which original it has seen. A script in that one is no licence for another.
    is_doubted = way in (Way.API, Way.PAGE) and present != edit.original
    harmful = list(harm(fields.format_of(key), present, edit.value)) if is_doubted else []
    yield from harmful or findings_in(fields, edit, qa)
    if edit.address.mode == PUBLISHED and fields.is_segment(key):
        name = field_key(alignment.place_of(key))
        if (whole := alignment.at(name, PUBLISHED)) and whole.address not in deleted:
            yield Finding(Kind.BESIDE_WHOLE, "its field has a whole translation")
