"""The gateway around an ASGI app."""

import traceback

from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.config.loader import ConfigSource
from gateway.model.config import Config
from gateway.server.gateway import BYPASS, Gateway, report_failed_start
from gateway.server.loading import load
from gateway.telemetry.logs import log
from gateway.wire.errors import InputError

# Starlette's own, which treat every path alike.
_BLIND_TO_PATHS = frozenset(
    f"starlette.middleware.{name}" for name in ("cors", "gzip", "httpsredirect", "sessions", "trustedhost")
)


class LocaleMiddleware:
    """The wrapped app is the upstream, and answers directly wherever there is nothing to translate or cache.

    `config` is the path of a sites.yaml, or a dict with the same keys. Raises ConfigError; under `add_middleware`,
    the server's start-up fails with it.
    """

    def __init__(self, app: ASGIApp, config: ConfigSource = "sites.yaml") -> None:
        self.app = app
        self._has_looked_outward = False
        self._gateway: Gateway | InputError
        try:
            self._gateway = Gateway(load(config), app)
        except InputError as error:
            if not _is_built_by_starlette():
                raise
            self._gateway = error

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        gateway = self._gateway
        if isinstance(gateway, InputError):
            if scope["type"] == "lifespan":
                await receive()
                await report_failed_start(gateway, send)
            raise gateway.with_traceback(None)
        if not self._has_looked_outward and BYPASS not in scope:
            self._has_looked_outward = True
            _warn_of_order(gateway.runtime.config, _further_out(scope.get("app")))
        await gateway(scope, receive, send)


def _is_built_by_starlette() -> bool:
    """Starlette makes its middleware within the server's first call, where an exception stops no server."""
    return any(frame.f_code.co_name == "build_middleware_stack" for frame, _ in traceback.walk_stack(None))


def _further_out(app: object) -> list[str]:
    """The names of the middleware that a Starlette app runs before the gateway, if it may look at paths."""
    names = []
    for entry in getattr(app, "user_middleware", ()):
        if isinstance(entry.cls, type) and issubclass(entry.cls, LocaleMiddleware):
            break
        made = getattr(entry, "kwargs", {}).get("dispatch", entry.cls)
        if getattr(made, "__module__", "") not in _BLIND_TO_PATHS:
            names.append(getattr(made, "__name__", repr(made)))
    return names


def _warn_of_order(config: Config, names: list[str]) -> None:
    moved = (
        (language.path + site.api_prefix, site.api_prefix)
        for site in config.sites
        for language in site.offered
        if language.path and ("path" in site.select or language.path == site.path)
    )
    if names and (example := next(moved, None)):
        log.warning(
            "middleware before LocaleMiddleware (%s) sees %s/... where the app gets %s/..., so a rule for a path does "
            "not hold in every language. Add LocaleMiddleware last, which puts it first.",
            ", ".join(names),
            *example,
        )
