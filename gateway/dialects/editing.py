"""What dialects use to write a record's translations: the upstream first, then the store in one transaction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gateway.dialects import versions
from gateway.dialects.splitting import Split, Splitter, merged
from gateway.model.site import NO_DEFAULT, Route
from gateway.model.source import Lookup
from gateway.model.users import User, refuse_drafter
from gateway.overlay.finding import row_language
from gateway.overlay.link_places import with_strings
from gateway.pipeline import bodies
from gateway.pipeline.base_records import known_id
from gateway.pipeline.call import Call
from gateway.pipeline.current import GONE, as_read, read_current
from gateway.pipeline.fetch import reader_for
from gateway.pipeline.guarding import guard_shared
from gateway.pipeline.linking import link
from gateway.pipeline.localize import overlay_for
from gateway.pipeline.read import build
from gateway.pipeline.slugs import has_slug, resolve_slug
from gateway.pipeline.write import delete_record, effective_method, send_write, translate_if_match
from gateway.texts.access import Access
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, Stored
from gateway.texts.field_edits import edits_for, publishing
from gateway.texts.policy import Way
from gateway.texts.qa.context import qa_context
from gateway.texts.segmentation import split_stored
from gateway.texts.verdict import Judged, Verdict, as_stored, by_key, in_words, judge
from gateway.translating.access import access_to
from gateway.translating.returned_links import with_original_links
from gateway.translating.save import Transaction, save
from gateway.translating.slugs import warning_header
from gateway.translating.tool_context import ToolContext
from gateway.upstream import documents
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire.errors import Outage, Problem, excerpt
from gateway.wire.jsontext import Record
from gateway.wire.messages import Relayed, Request, Response, json_response

_METHODS = {"patch": "PATCH", "put": "PUT", "merging-put": "PUT"}
_OF_CLIENTS_BODY = ("content-length", "content-type", "content-encoding", "content-md5", "accept-encoding")


class Editing:
    """The steps of one write to one record.

    Each step raises Relayed with the upstream's refusal, or a Problem that says what was applied.
    """

    def __init__(self, call: Call, route: Route, user: User, *, over_drafts: bool = False) -> None:
        """With `over_drafts`, a write is compared with the drafts of translations, where there are any."""
        self._over_drafts = over_drafts
        self.call = call
        self.route = route
        self.resource = route.resource
        self.record: Record = {}
        """The base record."""
        self.id = ""
        self.stored: list[Stored] = []
        self.is_unpublished = False
        """Whether the upstream has the record only as a draft."""
        self.only_drafts = user.only_drafts(call.language.code)
        """Whether the user may not publish in the request's language."""
        self._user = user
        self._context = ToolContext(call.live, call.scope, user)
        self._as_loaded: Record = {}
        self._as_shown: Record | None = None
        self._applied = ""
        """What the upstream has done so far, in words for an error message."""
        self._warnings: list[str] = []
        self._has_drafted = False
        """Whether texts that were to be published have become drafts."""

    async def load(self) -> bool:
        """Read the record with the caller's credentials, and what the store has for it. False if there is none."""
        call = self.call
        if has_slug(call, self.route):
            call.request.path, self.route, _ = await resolve_slug(
                as_read(call), self.route, effective_method(call.request)
            )
        await translate_if_match(call, self.route)
        response, record, self.is_unpublished = await read_current(call, self.route)
        if not response.ok and response.status not in GONE:
            raise self._refusal(response)
        response.close()
        if record is None or row_language(call.site, self.resource, record) == "other":
            return False
        self._adopt(record)
        await self._read_store()
        return True

    async def as_shown(self) -> Record:
        """A copy of the record as the caller now reads it."""
        if self._as_shown is None:
            reading = as_read(self.call).but(view=replace(self.call.view, drafts=self._over_drafts))
            self._as_shown = shown = jsontext.copy(self.record)
            (await overlay_for(reading, self.resource, [shown], self.id)).record(self.resource, shown, known_id=self.id)
        return self._as_shown

    async def split(self, sent: Record, is_volatile: Callable[[str], bool] = lambda name: False) -> Split:
        """Sort the sent members into texts and shared ones, and run the write guard on the shared ones."""
        sent = await self._with_original_links(sent)
        split = Splitter(self.call.site, self.resource, self.record, await self.as_shown(), is_volatile).split(sent)
        await guard_shared(self.call, self.route, split.shared, self.record)
        return split

    async def _with_original_links(self, sent: Record) -> Any:
        """A text that comes back as it was read is known whole, even if two of its links have become one."""
        if not self.call.site.website:
            return sent
        shown = await self.as_shown()
        linked = jsontext.copy(shown)
        await link(as_read(self.call), self.resource, [linked], None)
        fields = self.resource.fields
        pairs = zip(fields.values(linked).values(), fields.values(shown).values(), strict=False)
        before = {new: old for new, old in pairs if type(new) is str}
        sent = with_strings(sent, lambda text: before.get(text, text))
        return (await with_original_links(self.call.live, self.resource, self.record, sent)).value

    async def version_in(self, sent: Record, is_volatile: Callable[[str], bool]) -> Split:
        """`split` for a write in one language. It refuses conflicts, and drops texts that were only sent back."""
        split = await self.split(sent, is_volatile)
        shown = self.resource.fields.values(await self.as_shown())
        refuse_conflicts(self.call, split.conflicts)
        alignment = self._alignment(self.call.language.code)
        split.texts = versions.newly_written(alignment, split.texts, shown, sent, self.resource.id_of(sent) is not None)
        return split

    async def versions(self) -> set[str]:
        """The codes of the languages that have a version of the record, in any source, drafts included."""
        site = self.call.site
        found = {stored.address.language for stored in self.stored}
        lookup = Lookup(
            {self.id: self.record}, [language.code for language in site.languages[1:]], reader_for(as_read(self.call))
        )
        for _, source in self.call.live.sources[self.resource.name]:
            if not source.writable:
                found.update(code for code, records in (await source.lookup(lookup)).items() if self.id in records)
        codes = found & {language.code for language in site.languages}
        return codes if NO_DEFAULT in found else codes | {site.default.code}

    def must_be_free_to_change(self, shared: Record) -> None:
        """Raise if a user who only writes drafts changes members that all languages share."""
        if shared:
            action = f"change {excerpt(', '.join(shared))}, which all languages share"
            refuse_drafter(self._user, self.call.language.code, action)

    def own(self, code: str, *modes: str) -> list[Stored]:
        """The record's stored texts in one language and these modes."""
        return [text for text in self.stored if text.address.language == code and text.address.mode in modes]

    def edits(self, code: str, values: Mapping[str, Any], mode: str = PUBLISHED) -> list[Edit]:
        """Edits that set these values. Each notes the base record's present text as its original."""
        return edits_for(self._alignment(code), values, mode)

    def publishing(self, code: str) -> list[Edit]:
        """Edits that publish a language's drafts. The answer warns of those that are held back."""
        if self._only_drafts_in(code):
            return []
        alignment = self._alignment(code)
        held = versions.held_back(self.resource, alignment)
        edits: list[Edit] = []
        # Whole translations go first, since each removes its field's published segments.
        for draft in sorted(alignment.stored[DRAFT].values(), key=lambda text: text.address.field):
            key = alignment.place_of(draft.address.field)
            own = publishing(alignment, draft)
            errors = judge(Access(alignment), own, Way.API, qa_context(self.call.site, code)).errors
            if reason := "the text that it translates is not published" if key in held else in_words(errors):
                self._warnings.append(f"{key} stays a draft, since {reason}")
            else:
                edits += own
        return edits

    def outlasting(self, *, over_blanks: bool) -> list[Edit]:
        """Edits that keep all languages' translations served after `update` has rewritten their originals."""
        edits = []
        for code in {text.address.language for text in self.stored}:
            before = self._alignment(code, self._as_loaded)
            after = self._alignment(code)
            edits += versions.outlasting(self.resource, before, after, over_blanks=over_blanks)
        return edits

    async def check(self, edits: Sequence[Edit]) -> None:
        """Raise if these edits may not be made. Call it before anything is sent upstream."""
        for code in {edit.address.language for edit in edits}:
            version = Address(self.resource.name, code, self.id, "")
            access = await access_to(self._context, self.resource, version, self._as_loaded, self.stored)
            self._judge(access, edits).must_pass()

    async def create(self, record: Record) -> Response:
        """Create the base record, with the client's own method and path. Returns the upstream's answer."""
        # A store that is away should stop this before the upstream has acted.
        await self._read_store()
        response = await self._send(self.call.request.method, record)
        self._applied = "created the record"
        content = self.resource.shape.content(self._parsed(response), is_list=False)
        self._adopt(content if isinstance(content, dict) else record)
        location = self.call.links.inner_path(h.get(response.headers, "location") or "")
        route = self.call.site.route(location) if location else None
        self.id = self.id or (route and known_id(route)) or ""
        if not self.id:
            raise Outage(502, f"The upstream {self._applied} but did not tell its id, so no translation was stored.")
        self._applied += f" {self.id}"
        return response

    async def update(self, part: Record) -> None:
        """Change these members of the base record, and no others."""
        whole = merged(self.record, part)
        (await self._send(_METHODS[self.resource.update], whole if self.resource.update == "put" else part)).close()
        self.record = whole
        self._applied = f"saved {', '.join(part) or 'the record'}"

    async def delete(self) -> None:
        call = self.call
        request = Request(
            "DELETE", call.request.path, call.request.query, h.without(call.request.headers, _OF_CLIENTS_BODY)
        )
        response = await delete_record(call, self.route, request)
        if not response.ok and response.status != 404:
            raise self._refusal(response)
        response.close()

    async def commit(self, edits: Sequence[Edit], moved: Sequence[Edit] = ()) -> None:
        """Write the edits to the store. `moved` only give stored texts another original or mode, and go first."""
        judged: list[Judged] = []
        for code in dict.fromkeys(edit.address.language for edit in edits):
            # `check` has seen to access, but the originals may have changed since.
            verdict = self._judge(Access(self._alignment(code)), edits)
            judged += verdict.must_pass()
            self._warnings += by_key(verdict.warnings)
            self._has_drafted |= self._only_drafts_in(code)
        try:
            if judged or moved:
                write = partial(Transaction.write, given=judged, moved=as_stored(moved))
                saved = await save(self._context, self._user.name, "api", write)
                self._warnings += saved.warnings
        except Outage as outage:
            raise self._store_failure(outage) from outage

    async def response(self, created: Response | None = None) -> Response:
        """The answer to the write: the record as the client would now read it. `created` comes from `create`."""
        response = await self._read_back(created)
        response.headers = [*response.headers, *warning_header(self._warnings).items()]
        return response

    async def _read_back(self, created: Response | None) -> Response:
        reading = as_read(self.call)
        if self._has_drafted:
            reading.view = replace(reading.view, drafts=True)
        try:
            if created is None:
                response = (await build(reading, self.route)).response
                if response.status not in GONE or not self._applied:
                    return response
                # The write has put the record out of sight, as archiving does.
                created = json_response(self._wrapped(jsontext.copy(self.record)))
            body = self._parsed(created)
            record = self.resource.shape.content(body, is_list=False)
            if isinstance(record, dict):
                overlay = await overlay_for(reading, self.resource, [record], self.id)
                overlay.record(self.resource, record, known_id=self.id)
                created = bodies.rewritten(created, body)
        except Outage as outage:
            detail = f"The write was applied in full, but the record cannot be read back. {outage.detail}"
            raise Outage(outage.status, detail, outage.cause) from outage
        created.headers = self.call.links.headers(created.headers)
        return created

    def _judge(self, access: Access, edits: Sequence[Edit]) -> Verdict:
        code = access.alignment.version.language
        own = [edit for edit in edits if edit.address.language == code]
        return judge(access, own, Way.API, qa_context(self.call.site, code), only_drafts=self._only_drafts_in(code))

    def _only_drafts_in(self, code: str) -> bool:
        """A mark that stands in place of a language goes by the request's."""
        return self.only_drafts if code.startswith("@") else self._user.only_drafts(code)

    def _alignment(self, code: str, record: Record | None = None) -> Alignment:
        version = Address(self.resource.name, code, self.id, "")
        return Alignment(self.resource.fields, self.resource.fields.values(record or self.record), version, self.stored)

    def _adopt(self, record: Record) -> None:
        self.record = self._as_loaded = record
        self.id = self.resource.id_of(record) or known_id(self.route) or ""

    async def _read_store(self) -> None:
        if self.resource.is_writable:
            try:
                stored = await self.call.live.store.of_record(self.call.site.name, self.resource.name, self.id)
                self.stored = split_stored(self.resource.fields, stored)
            except Outage as outage:
                raise self._store_failure(outage) from outage

    def _store_failure(self, outage: Outage) -> Outage:
        done = (
            f"The upstream {self._applied}, but no translation was stored" if self._applied else "Nothing was written"
        )
        return Outage(503, f"{outage.detail} {done}. Send the translations again.", outage.cause)

    def _parsed(self, response: Response) -> Any:
        try:
            return documents.parsed(response, self.call.limits)
        except Outage:
            return None

    def _wrapped(self, record: Record) -> Record:
        for name in filter(None, reversed(self.resource.shape.item.split("."))):
            record = {name: record}
        return record

    async def _send(self, method: str, record: Record) -> Response:
        call = self.call
        body = self._wrapped(record) if self.resource.shape.wraps_writes else record
        kind = h.media_type(call.request.headers)
        headers = h.without(call.request.headers, _OF_CLIENTS_BODY)
        headers.append(("content-type", kind if jsontext.is_json_type(kind) else "application/json"))
        request = Request(method, call.request.path, call.request.query, headers, jsontext.encode(body))
        try:
            response = await send_write(call, request, documents.holding_json(call.limits))
        except Outage as outage:
            detail = f"{outage.detail} It may or may not have applied its part. No translation was stored."
            raise Outage(outage.status, detail, outage.cause) from outage
        if not response.ok:
            raise self._refusal(response)
        return response

    def _refusal(self, response: Response) -> Relayed:
        response.headers = self.call.links.headers(response.headers)
        return Relayed(response)


def no_such_record() -> Problem:
    return Problem(404, "Not Found")


def unwritable_version() -> Problem:
    return Problem(409, "This version comes from a source that the gateway cannot write.")


def refuse_conflicts(call: Call, conflicts: Mapping[str, Sequence[str]]) -> None:
    if places := [place for found in conflicts.values() for place in found]:
        raise Problem(
            409,
            f"Beside its texts, this write changes: {excerpt(', '.join(places), 300)}. All languages share that, so "
            f"change it in {call.site.default.code}. Name a related record by its id alone. Nothing was written.",
        )
