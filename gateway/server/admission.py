"""What a request must pass before the gateway works on it."""

from asyncio import sleep

from starlette.types import Scope

from gateway.model.users import digest_of, name_and_password
from gateway.pipeline.intake import Arrival
from gateway.runtime.runtime import Runtime
from gateway.telemetry.logs import log
from gateway.wire import forwarded
from gateway.wire import headers as h
from gateway.wire.errors import Problem

# As HTTP/2 counts a header or a cookie, so that the limit also bounds their number.
_PER_HEADER = 32


def head_too_large(limit: int) -> Problem:
    return Problem(431, f"The request's URL and headers are larger than {limit} bytes (limits.requestHead).")


def head_size(scope: Scope) -> int:
    size = len(scope["path"]) + len(scope.get("query_string", b""))
    for name, value in scope["headers"]:
        size += len(name) + len(value) + _PER_HEADER * (1 + (name == b"cookie" and value.count(b";")))
    return size


async def slow_preview_guessers(runtime: Runtime, arrival: Arrival) -> None:
    """Logs a wrong token in `X-Locale-Preview`, and delays the attempts that follow."""
    if (digest := arrival.preview_digest) is None or arrival.location is None:
        return
    address = forwarded.client_of(arrival.onward, runtime.config.trusted_proxies)
    is_right = digest in arrival.location.site.users
    if not is_right:
        log.warning("a wrong preview token from %s", address)
    if delay := runtime.login_throttle.delay(address, None, digest, is_right=is_right):
        await sleep(delay)


async def slow_guessers(runtime: Runtime, arrival: Arrival) -> None:
    """Logs a wrong secret of a gateway user, and delays the attempts that follow."""
    config = runtime.config
    offered = h.values(arrival.lines, "authorization")
    if not (config.credentials and offered):
        return
    claimed = (name_and_password(offered[0]) or ("",))[0]
    name = next((user.name for site in config.sites for user in site.users.values() if user.name == claimed), None)
    address = forwarded.client_of(arrival.onward, config.trusted_proxies)
    digest = digest_of(offered[0])
    is_right = arrival.credential is not None
    # On the API's paths it may be meant for the upstream, whose users send theirs again and again.
    if (
        not is_right
        and arrival.own_path is None
        and (name is None or runtime.login_throttle.has_tried(address, digest))
    ):
        return
    if not is_right:
        log.warning("a wrong %s from %s", f"password for {name}" if name else "token or password", address)
    if delay := runtime.login_throttle.delay(address, name, digest, is_right=is_right):
        await sleep(delay)
