"""Makes an untranslated JSON API multilingual, as a reverse proxy or as ASGI middleware."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["ConfigError", "LocaleMiddleware", "create_app"]

if TYPE_CHECKING:
    from gateway.config.report import ConfigError
    from gateway.server.middleware import LocaleMiddleware
    from gateway.server.proxy import create_app
else:
    _HOMES = {"ConfigError": "config.report", "LocaleMiddleware": "server.middleware", "create_app": "server.proxy"}

    def __getattr__(name: str) -> object:
        """Every command imports this package, and most need no server."""
        if name not in _HOMES:
            raise AttributeError(f"module 'gateway' has no attribute {name!r}")
        return getattr(import_module(f"gateway.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
