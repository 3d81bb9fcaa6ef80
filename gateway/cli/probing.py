"""Asks a live endpoint the questions that `init` needs answered."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import httpx

from gateway.cli.onboarding.envelopes import known_shape, paging_guesses, record_place, records_place
from gateway.cli.onboarding.fields import text_fields, unique_fields
from gateway.cli.onboarding.proposal import Finding, resource_name
from gateway.model.field_path import dig
from gateway.model.settings import Limits
from gateway.model.shape import Shape
from gateway.wire import jsontext
from gateway.wire.errors import InputError, Problem
from gateway.wire.jsontext import Record, scalar_text
from gateway.wire.paths import Pattern

_LIMITS = Limits()
_SAMPLE = 200
_REDIRECTS = 3


class _Answer(NamedTuple):
    url: httpx.URL
    headers: httpx.Headers
    body: Any


class Prober:
    def __init__(self, client: httpx.AsyncClient, shapes: Mapping[str, Shape]) -> None:
        self._client = client
        self._shapes = shapes

    async def examine(self, url: httpx.URL) -> Finding:
        answer = await self._get(url)
        if (record := self._one_record(answer)) is not None:
            parent, _, last = answer.url.path.rstrip("/").rpartition("/")
            if last not in map(scalar_text, record.values()):
                return self._single(answer, record)
            answer = await self._get(answer.url.copy_with(path=parent + "/" * answer.url.path.endswith("/") or "/"))
        return await self._collection(answer)

    def _one_record(self, answer: _Answer) -> Record | None:
        body = answer.body
        if type(body) is not dict or known_shape(self._shapes, body):
            return None
        last = answer.url.path.rstrip("/").rpartition("/")[2]
        inner = [value for value in (body, *body.values()) if type(value) is dict]
        named = next((record for record in inner if scalar_text(record.get("id")) == last), None)
        if named is None and records_place(body) is None:
            return max(inner, key=lambda record: sum(type(value) is str for value in record.values()))
        return named

    def _single(self, answer: _Answer, record: Record) -> Finding:
        place = next((name for name, value in answer.body.items() if value is record), None)
        finding = Finding(_name_of(answer.url), item_path=answer.url.path, shape={"item": place} if place else "plain")
        return _with_fields(finding, [record], "id")

    async def _collection(self, answer: _Answer) -> Finding:
        finding = Finding(_name_of(answer.url), list_path=answer.url.path)
        name = known_shape(self._shapes, answer.body) or await self._counting_shape(answer)
        shape, place = self._shapes[name] if name else Shape(), records_place(answer.body)
        content = (
            shape.content(answer.body, is_list=True) if name else None if place is None else dig(answer.body, place)
        )
        records = [record for record in content or () if type(record) is dict][:_SAMPLE]
        if not records:
            raise InputError(f"{_shown(answer.url)} has no records to learn from; name a list that has some")
        if not (candidates := unique_fields(records, shape.id)):
            raise InputError(f"no field identifies the records of {_shown(answer.url)}")
        mapping: Record = {"records": place} if place else {}
        if not name and (paging := await self._paging(answer, place or "")):
            mapping["paging"] = paging
        item_place = await self._item(finding, answer.url, records[0], candidates)
        if item_place:
            mapping["item"] = item_place
        finding.shape = name or mapping or "plain"
        finding.id = candidates[0] if candidates[0] != shape.id else None
        return _with_fields(finding, records, candidates[0])

    async def _counting_shape(self, answer: _Answer) -> str | None:
        """A bare array tells nothing, but its server may answer a shape's paging with that shape's header."""
        for name, shape in self._shapes.items():
            if type(answer.body) is list and shape.total_header and shape.pagings and (size := shape.pagings[0].size):
                trial = await self._try(answer.url.copy_set_param(size, "1"))
                if trial and shape.total_header in trial.headers and type(trial.body) is list and len(trial.body) <= 1:
                    return name
        return None

    async def _paging(self, answer: _Answer, place: str) -> Record | None:
        records, guesses = dig(answer.body, place), paging_guesses(answer.body)
        for guess in guesses:
            if guess["type"] == "link":
                return guess
            second = {"page": guess.get("first", 1) + 1, "offset": len(records)}.get(guess["type"])
            value = dig(answer.body, guess["next"]) if second is None else second
            trial = await self._try(answer.url.copy_set_param(guess["param"], value))
            if trial and type(following := dig(trial.body, place)) is list and following != records:
                return guess
        return {"total": guesses[0]["total"]} if "total" in guesses[0] else None

    async def _item(self, finding: Finding, url: httpx.URL, record: Record, candidates: list[str]) -> str:
        """Sets the item path, and returns the place of the record in its answer."""
        stem, suffix = (
            url.path.removesuffix(".json").rstrip("/"),
            ".json" if url.path.endswith(".json") else "/" * url.path.endswith("/"),
        )
        finding.item_path = f"{stem}/{{id}}{suffix}"
        for name in candidates[:4]:
            value = scalar_text(record[name]) or ""
            pattern = Pattern(f"{stem}/{{id:path}}" if "/" in value else f"{stem}/{{id}}{suffix}")
            with suppress(Problem):
                if item := await self._try(
                    url.copy_with(raw_path=pattern.fill(value).encode()).copy_with(params=url.params)
                ):
                    finding.item_path, finding.path_id = pattern.text, None if name == candidates[0] else name
                    return record_place(item.body, candidates[0])
        finding.remarks.append(f"no record answered at {finding.item_path}; correct or remove `item`")
        return ""

    async def _try(self, url: httpx.URL) -> _Answer | None:
        try:
            return await self._get(url)
        except InputError:
            return None

    async def _get(self, url: httpx.URL) -> _Answer:
        for _ in range(_REDIRECTS):
            try:
                async with self._client.stream("GET", url) as response:
                    data = bytearray()
                    async for chunk in response.aiter_bytes():
                        data += chunk
                        if len(data) > _LIMITS.upstream_body:
                            raise InputError(
                                f"{_shown(url)} sends more than {_LIMITS.upstream_body} bytes; ask for a smaller page"
                            )
            except httpx.HTTPError as error:
                raise InputError(f"cannot read {_shown(url)}: {type(error).__name__}") from None
            following = response.next_request.url if response.next_request else None
            # The credentials must not follow to another origin.
            if following is None or (following.scheme, following.netloc) != (url.scheme, url.netloc):
                break
            url = following
        if not response.is_success:
            advice = "; send credentials with -H" if response.status_code in (401, 403) else ""
            moved = f"; try {_shown(following)}" if following else ""
            raise InputError(f"{_shown(url)} answered {response.status_code}{advice}{moved}")
        try:
            return _Answer(
                url, response.headers, jsontext.decode(bytes(data), response.charset_encoding, _LIMITS.json_depth)
            )
        except ValueError:
            raise InputError(f"{_shown(url)} did not send JSON; name one of the API's lists") from None


def _with_fields(finding: Finding, records: list[Record], id_field: str) -> Finding:
    finding.fields = text_fields(records, id_field)
    finding.others = [
        name for name, value in records[0].items() if type(value) is str and name not in (*finding.fields, id_field)
    ]
    if not finding.fields:
        finding.remarks.append("no field looks like text for people; list yours under `fields`")
    return finding


def _name_of(url: httpx.URL) -> str:
    return resource_name(url.path.rstrip("/").rpartition("/")[2])


def _shown(url: httpx.URL) -> str:
    return str(url.copy_with(query=None, userinfo=b""))
