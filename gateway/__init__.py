"""Makes an untranslated JSON API multilingual, as a reverse proxy or as ASGI middleware."""

from gateway.app import create_app
from gateway.config.report import ConfigError
from gateway.middleware import LocaleMiddleware

__all__ = ["ConfigError", "LocaleMiddleware", "create_app"]
