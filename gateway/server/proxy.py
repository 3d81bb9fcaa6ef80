"""The gateway as a reverse proxy."""

from starlette.types import ASGIApp

from gateway.config.loader import ConfigSource
from gateway.server.gateway import Gateway
from gateway.server.loading import load


def create_app(config: ConfigSource = "sites.yaml") -> ASGIApp:
    """`config` is the path of a sites.yaml, or a dict with the same keys. Raises ConfigError."""
    return Gateway(load(config, needs_upstream=True))
