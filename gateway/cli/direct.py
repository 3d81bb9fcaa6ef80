"""How commands reach a URL."""

import ssl
from typing import Any


def as_serve_does() -> dict[str, Any]:
    """Options for httpx: no proxy from the environment, and the system's certificate authorities."""
    return {"trust_env": False, "verify": ssl.create_default_context()}
