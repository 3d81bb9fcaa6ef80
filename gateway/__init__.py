"""Makes an untranslated JSON API multilingual, as a reverse proxy or as ASGI middleware."""

from gateway.config.report import ConfigError
from gateway.server.middleware import LocaleMiddleware
from gateway.server.proxy import create_app

__all__ = ["ConfigError", "LocaleMiddleware", "create_app"]
