"""What the built-in engines share: a client, and the usual meaning of statuses."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gateway.model.engine import BatchRefused, Engine, EngineBusy, EngineError
from gateway.model.field_path import dig
from gateway.upstream.services import retry_after, transport_to
from gateway.wire import jsontext

if TYPE_CHECKING:
    # httpx is slow to load, and most processes call no engine.
    import httpx

_LARGEST_ANSWER = 8 * 1024 * 1024
_PLACES_OF_MESSAGES = ("error.message", "explanation", "message", "Message", "error", "detail")


class HttpEngine(Engine):
    default_url = ""
    needs_key = False
    suffixes: tuple[str, ...] = ()
    """Ends of a URL that a user may have copied from the engine's documentation, and that `call` adds itself."""

    def lacks(self) -> str | None:
        return "url" if not self.base else "key" if self.needs_key and not self.key else None

    @property
    def base(self) -> str:
        url = self.url or self.default_url
        return next((url.removesuffix(suffix) for suffix in self.suffixes if url.endswith(suffix)), url)

    @property
    def headers(self) -> dict[str, str]:
        return {}

    async def call(self, method: str, path: str, **options: Any) -> Any:
        """The JSON of a successful answer."""
        import httpx

        try:
            async with self._client.stream(method, self.base + path, headers=self.headers, **options) as response:
                body = await _json_in(response)
        except httpx.HTTPError as error:
            raise EngineBusy(f"cannot reach {self.base}: {str(error) or type(error).__name__}", attempts=3) from None
        if not response.is_success:
            raise self.failure(response.status_code, body, retry_after(response.headers))
        if body is None:
            raise EngineError(f"{self.base + path} did not answer with JSON; check the url")
        return body

    def failure(self, status: int, body: Any, wait: float | None) -> EngineError:
        """What an error's status and JSON mean."""
        if status == 401:
            # Its message may quote a part of the key.
            return EngineError(f"the key is {'wrong' if self.key else 'missing'} (401)")
        message = described(status, body)
        if status in (408, 429) or status >= 500:
            return EngineBusy(message, wait)
        if status in (400, 413, 422):
            return BatchRefused(message)
        if status in (404, 405) or status < 400:
            return EngineError(f"{message}; check the url {self.base}")
        return EngineError(f"{message}; check the key" if status == 403 else message)

    async def close(self) -> None:
        if client := self.__dict__.pop("_client", None):
            await client.aclose()

    @cached_property
    def _client(self) -> httpx.AsyncClient:
        import httpx

        headers = {"user-agent": "locale-gateway"}
        return httpx.AsyncClient(transport=transport_to(self.base), trust_env=False, timeout=None, headers=headers)


def described(status: int, body: Any) -> str:
    said = next((text for place in _PLACES_OF_MESSAGES if type(text := dig(body, place)) is str), None)
    return f"it answered {status}: {said.rstrip('.')}" if said else f"it answered {status}"


def members(items: Any, name: str) -> list[Any]:
    """One member of each object in an array. Nothing for any other value."""
    return [dig(item, name) for item in items] if type(items) is list else []


async def _json_in(response: httpx.Response) -> Any:
    data = bytearray()
    async for chunk in response.aiter_bytes():
        data += chunk
        if len(data) > _LARGEST_ANSWER:
            raise EngineError(f"its answer is larger than {_LARGEST_ANSWER} bytes")
    with suppress(ValueError):
        return jsontext.decode(bytes(data), depth=100)
    return None
