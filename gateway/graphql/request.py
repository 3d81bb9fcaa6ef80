"""Reads a GraphQL request from the URL, JSON, a form or a bare document, and writes it back in the same places.

The method and the media type stay the client's, since a server's defence against forged requests goes by them.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from gateway.graphql.errors import GraphQLProblem
from gateway.model.settings import Limits
from gateway.pipeline import bodies
from gateway.wire import forms, jsontext
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Request

MOST_OPERATIONS = 25
_PARAMS = ("query", "operationName", "variables", "extensions")
_BY_LOWER_CASE = {name.lower(): name for name in _PARAMS}
_STORED_DOCUMENT = ("id", "documentId", "queryId", "doc_id", "extensions")
_NAMES_DOCUMENT = re.compile(rb'"(?:query|persistedQuery|documentId|queryId|doc_id)"|(?:^|&)query=')
_BARE = "application/graphql"
_FORM = "application/x-www-form-urlencoded"
_MULTIPART = "multipart/form-data"


@dataclass(frozen=True, slots=True)
class GraphQLRequest:
    """One operation's parameters."""

    http: Request
    """As the client sent it, or for one of a batch as it would have been sent alone."""
    kind: str
    """The body's media type, with `application/json` for any body that is JSON. Empty without a body."""
    in_url: Record
    in_body: Record

    def _get(self, name: str) -> Any:
        return self.in_body.get(name) or self.in_url.get(name)

    @property
    def query(self) -> str:
        text = self._get("query")
        if type(text) is str:
            return text
        if text is None and any(self.in_body.get(x) or q.last(self.http.query, x) for x in _STORED_DOCUMENT):
            # A hash may stand for a mutation, and the text of a query is needed to translate its answer.
            raise GraphQLProblem(200, "PersistedQueryNotSupported", "PERSISTED_QUERY_NOT_SUPPORTED")
        raise Problem(400, "The request must have a query, as a string.")

    @property
    def operation_name(self) -> str | None:
        name = self._get("operationName")
        if name and type(name) is not str:
            raise Problem(400, "operationName must be a string.")
        # Graphene reads this word as no name, and its GraphiQL sends it.
        return name if name and name != "null" else None

    @property
    def is_split(self) -> bool:
        return bool(self.in_url and self.in_body)

    def object_at(self, name: str, limits: Limits) -> Record:
        """`variables` or `extensions`, which a URL and some clients send as a string of JSON."""
        value = self._get(name)
        if type(value) is str:
            try:
                value = jsontext.decode(value.encode(errors="replace"), depth=limits.json_depth)
            except ValueError as error:
                raise Problem(400, f"{name} is not JSON: {error}.") from None
        if value and type(value) is not dict:
            raise Problem(400, f"{name} must be an object.")
        return value or {}

    def changed(self, changes: Record) -> Request:
        """The request with these parameters, each where the client put it. None takes one out."""
        in_url = {name for name in changes if name in self.in_url or not self.kind}
        if self.kind == _BARE:
            in_url |= changes.keys() - {"query"}
        query = self.http.query
        for name in in_url:
            query = (
                q.without(query, (name,)) if changes[name] is None else q.replaced(query, name, _text(changes[name]))
            )
        if not self.kind:
            return replace(self.http, query=query)
        members = self.in_body | {name: value for name, value in changes.items() if name not in in_url}
        members = {name: value for name, value in members.items() if value is not None or name not in changes}
        label = h.media_type(self.http.headers)
        if self.kind == _BARE:
            body = members.get("query", "").encode(errors="replace")
        elif self.kind in (_FORM, _MULTIPART):
            label = _FORM
            body = urlencode({name: _text(value) for name, value in members.items()}, errors="replace").encode()
        else:
            body = jsontext.encode(members)
        return _with_body(replace(self.http, query=query), body, label)


def _text(value: Any) -> str:
    return value if type(value) is str else jsontext.encode(value).decode()


def _with_body(request: Request, body: bytes, label: str) -> Request:
    headers = h.without(request.headers, ("content-length", "content-encoding", "content-md5", "content-digest"))
    if h.charset(headers) not in (None, "utf-8") or label != h.media_type(headers):
        headers = h.replaced(headers, "content-type", label)
    return replace(request, headers=headers, body=body)


def has_operation(request: Request) -> bool:
    """False for a GET of GraphiQL's page."""
    named = {*_BY_LOWER_CASE, *map(str.lower, _STORED_DOCUMENT)}
    has_body = bool(request.body or request.stream)
    return request.method not in ("GET", "HEAD") or has_body or any(x.root.lower() in named for x in request.query)


def may_hold_operation(request: Request, body: bytes) -> bool:
    """Below the endpoint there may be other routes, such as a login. `body` is the request's, decompressed."""
    in_url = any(param.root in ("query", "extensions", "documentId") for param in request.query)
    return in_url or h.media_type(request.headers) == _BARE or _NAMES_DOCUMENT.search(body) is not None


def read_requests(request: Request, body: bytes, limits: Limits) -> GraphQLRequest | list[GraphQLRequest]:
    """A list for a batch. `body` is the request's, decompressed."""
    in_url = _own(_single((param.name, param.value) for param in request.query))
    kind, value = _parsed(request.headers, body, limits)
    if type(value) is not list:
        return _checked(GraphQLRequest(request, kind, in_url, value))
    if not 0 < len(value) <= MOST_OPERATIONS or in_url:
        raise Problem(400, f"A batch must have 1 to {MOST_OPERATIONS} operations, all in the body.")
    label = h.media_type(request.headers)
    return [_checked(GraphQLRequest(_with_body(request, jsontext.encode(x), label), kind, {}, x)) for x in value]


def _parsed(headers: h.Headers, body: bytes, limits: Limits) -> tuple[str, Any]:
    kind = h.media_type(headers)
    if not body.strip():
        return "", {}
    if kind == _BARE:
        try:
            return kind, {"query": body.decode(h.charset(headers) or "utf-8-sig")}
        except (LookupError, ValueError):
            raise Problem(400, "The document is not in the character set that Content-Type names.") from None
    try:
        if kind == _MULTIPART:
            return kind, _of_upload(forms.multipart(body, h.get(headers, "content-type") or ""), limits)
        # `curl -d` labels JSON as a form.
        if kind == _FORM and body.lstrip()[:1] not in (b"{", b"["):
            return kind, _single(forms.urlencoded(body, h.charset(headers)))
    except forms.TooManyFields:
        raise Problem(413, f"The form has more than {forms.MOST_FIELDS} fields.") from None
    value = bodies.json_in(body, headers, limits)
    if kind == _FORM and any(name.lower() in _BY_LOWER_CASE for name, _ in forms.urlencoded(body[:0x10000], None)):
        raise Problem(400, "The body can be read as JSON and as a form; send it as application/json.")
    return "application/json", value


def _of_upload(parts: list[tuple[str, str]], limits: Limits) -> Any:
    """A form with files has its parameters as JSON in the part `operations`."""
    members = _single(parts)
    if "operations" not in members:
        return members
    value = forms.embedded_json(members["operations"], limits.json_depth)
    if type(value) is not dict or _own(members) or [name for name, _ in parts].count("operations") > 1:
        raise Problem(400, "A form with files must have one operation, as a JSON object in the part operations.")
    return value


def _single(pairs: Iterable[tuple[str, str]]) -> Record:
    """Servers differ on which of two parameters counts, and on what brackets mean."""
    members: Record = {}
    for name, value in pairs:
        root = name.partition("[")[0]
        if root in _PARAMS and (name != root or name in members):
            raise Problem(400, f"The request must have {root} only once, and without brackets.")
        members[name] = value
    return members


def _own(members: Record) -> Record:
    """GraphQL's parameters. Some servers read their names in any case."""
    for name in members:
        if (usual := _BY_LOWER_CASE.get(name.lower(), name)) != name:
            raise Problem(400, f"Write the parameter {name} as {usual}.")
    return {name: members[name] for name in _PARAMS if members.get(name)}


def _checked(request: GraphQLRequest) -> GraphQLRequest:
    if type(request.in_body) is not dict:
        raise Problem(400, "The body must be an object with a query, or an array of such objects.")
    for name in _own(request.in_body):
        if name in request.in_url:
            raise Problem(400, f"The request has {name} in both the URL and the body.")
    return request
