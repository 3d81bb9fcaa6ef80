"""Loads a configuration, with the built-in sources, shapes and dialects to choose from."""

import os
from collections.abc import Mapping

from gateway.config.loader import ConfigSource, build
from gateway.model.config import Config
from gateway.model.registry import Registry
from gateway.server import builtins


def load(source: ConfigSource, *, needs_upstream: bool = False, environ: Mapping[str, str] = os.environ) -> Config:
    """`source` is the path of a sites.yaml, or a dict with the same keys. Raises ConfigError."""
    registry = Registry()
    builtins.register(registry)
    return build(source, registry, environ, needs_upstream=needs_upstream)
