"""The gateway around an ASGI app."""

from starlette.types import ASGIApp, Receive, Scope, Send

from gateway.config.loader import ConfigSource
from gateway.server.gateway import Gateway
from gateway.server.loading import load


class LocaleMiddleware:
    """The wrapped app is the upstream. Its lifespan, websockets and paths outside the API stay untouched.

    `config` is the path of a sites.yaml, or a dict with the same keys. Raises ConfigError.
    """

    def __init__(self, app: ASGIApp, config: ConfigSource = "sites.yaml") -> None:
        self.app = app
        self._gateway = Gateway(load(config), app)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._gateway(scope, receive, send)
