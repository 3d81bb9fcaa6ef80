"""A live API, as `init` asks it."""

from collections.abc import Mapping, Sequence
from contextlib import aclosing
from typing import Any

import httpx

from gateway.cli.onboarding.products.product import Asking, Probe
from gateway.model.settings import Limits
from gateway.upstream.refusals import message_of
from gateway.wire import headers as h
from gateway.wire import jsontext
from gateway.wire import query as q
from gateway.wire.errors import InputError

_LIMITS = Limits()
_REDIRECTS = 3


class Api:
    def __init__(self, client: httpx.AsyncClient, origin: httpx.URL) -> None:
        self._client = client
        self._origin = origin.copy_with(raw_path=b"/", fragment=None)
        self.host = origin.netloc.decode()

    async def run(self, steps: Asking) -> Any:
        """Answers each request that the steps yield, and gives what they return."""
        try:
            request = next(steps)
            while True:
                request = steps.send(await self.get(*request))
        except StopIteration as end:
            return end.value

    async def get(
        self,
        path: str,
        query: q.Query = (),
        *,
        without_headers: Sequence[str] = (),
        more_headers: Mapping[str, str] | None = None,
    ) -> Probe:
        """Follows redirects within the origin. The credentials must not follow to another."""
        url = self._origin.copy_with(raw_path=q.encoded(q.target("/" + path.lstrip("/"), query)).encode())
        for _ in range(_REDIRECTS):
            response, data = await self._read(url, without_headers, more_headers)
            following = response.next_request.url if response.next_request else None
            if following is None or (following.scheme, following.netloc) != (url.scheme, url.netloc):
                break
            url = following
        try:
            body = jsontext.decode(data, response.charset_encoding, _LIMITS.json_depth)
        except ValueError:
            body = None
        asked = url.raw_path.decode().partition("?")[0] if response.is_success else path
        return Probe(asked, query, response.status_code, h.decoded(response.headers.raw), body)

    def forget_cookies(self) -> None:
        """Ends any session that the API has opened for the credentials."""
        self._client.cookies.clear()

    def complaint(self, answer: Probe) -> str:
        """Why an answer is not usable."""
        if 200 <= answer.status < 300:
            return f"{self.shown(answer.path)} did not send JSON; name one of the API's lists"
        said = message_of(answer.body)
        location = h.get(answer.headers, "location")
        parts = [f"{self.shown(answer.path)} answered {answer.status}" + (f" ({said})" if said else "")]
        if answer.status in (401, 403):
            parts.append("send credentials with -H")
        if answer.status == 404:
            parts.append("name one of the API's lists")
        if location:
            parts.append(f"try {location.partition('?')[0]}")
        return "; ".join(parts)

    def shown(self, path: str) -> str:
        return str(self._origin).rstrip("/") + path

    async def _read(
        self, url: httpx.URL, without_headers: Sequence[str], more_headers: Mapping[str, str] | None
    ) -> tuple[httpx.Response, bytes]:
        data = bytearray()
        shown = self.shown(url.path)
        request = self._client.build_request("GET", url, headers=more_headers)
        for name in without_headers:
            request.headers.pop(name, None)
        try:
            async with aclosing(await self._client.send(request, stream=True)) as response:
                async for chunk in response.aiter_bytes():
                    data += chunk
                    if len(data) > _LIMITS.upstream_body:
                        raise InputError(f"{shown} sends more than {_LIMITS.upstream_body} bytes; name a paged list")
        except httpx.HTTPError as error:
            raise InputError(f"cannot read {shown}: {type(error).__name__}") from None
        return response, bytes(data)
