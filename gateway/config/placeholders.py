"""`%env(NAME)%` in any value."""

import re
from collections.abc import Mapping
from typing import Any

from gateway.config.report import Report, Where

_PLACEHOLDER = re.compile(r"""%env\(\s*["']?(\w+)["']?\s*\)%""")


def expanded(value: Any, where: Where, environ: Mapping[str, str], report: Report) -> Any:
    """A copy with the placeholders filled in. Keys without a value are left out, and so take their default."""
    if isinstance(value, Mapping):
        return {key: expanded(item, (*where, key), environ, report) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [expanded(item, (*where, index), environ, report) for index, item in enumerate(value)]
    if not isinstance(value, str):
        return value
    if unset := [name for name in _PLACEHOLDER.findall(value) if name not in environ]:
        report.mistake(where, f"the environment variable {' and '.join(unset)} is not set")
        return value
    return _PLACEHOLDER.sub(lambda match: environ[match[1]], value)
