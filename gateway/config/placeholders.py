"""`%env(NAME)%` in any value."""

import re
from collections.abc import Mapping
from typing import Any

from gateway.config.report import Report, Where
from gateway.wire.headers import LOOKS_SECRET

_PLACEHOLDER = re.compile(r"""%env\(\s*["']?(\w+)["']?\s*\)%""")
_SHELL_FORM = re.compile(r"\$\{([A-Z_][A-Z0-9_]*)(?::?-[^}]*)?\}")
_HEADER_MAPS = ("headers", "toolHeaders", "upstreamHeaders")
_NAME = r"""["']?(?:\w+[.:])*(?P<name>[A-Za-z_]\w*)["']?"""
_OTHER_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"\$\{{\s*{_NAME}\s*(?:[:?-].*)?\}}",
        rf"\$?\{{\{{?\s*[$.]?{_NAME}\s*\}}?\}}",
        rf"\$\(\s*{_NAME}\s*\)",
        rf"%?(?:get)?env\(\s*{_NAME}\s*\)?%?",
        rf"<%=\s*ENV\[{_NAME}\]\s*%>",
        rf"![\w.!/-]+ [$]?\{{?{_NAME}\}}?",
        rf"\$?env[:.]{_NAME}",
        # A password may well begin with $ or %, so these need a name that looks like a variable's.
        r"[$%](?P<name>(?-i:[A-Z_][A-Z0-9_]*)|[a-z_]*(?:_token|_password|_secret|_key)|token|password)%?",
    )
]


def expanded(value: Any, where: Where, environ: Mapping[str, str], report: Report) -> Any:
    """A copy with the placeholders filled in. Keys without a value are left out, and so take their default."""
    if isinstance(value, Mapping):
        # Here the default would grant the right that the key was written to take away.
        if where[-2:-1] == ("users",) and value.get("publish", ()) is None:
            report.mistake((*where, "publish"), "write [] for a user who only writes drafts, or name the languages")
        return {key: expanded(item, (*where, key), environ, report) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [expanded(item, (*where, index), environ, report) for index, item in enumerate(value)]
    if not isinstance(value, str):
        return value
    secrets = re.split("[&=]", value) if where[-1:] == ("query",) else [value]
    if is_secret(where) and (meant := next(filter(None, map(_unexpanded_name, secrets)), None)):
        report.mistake(
            where, f"this would be the secret itself, letter for letter; write '%env({meant})%' for a variable"
        )
        return value
    if not is_secret(where) and (other := _SHELL_FORM.search(value)):
        report.warn(where, f"{other[0]} is taken letter for letter; write '%env({other[1]})%' for a variable")
    if unset := [name for name in _PLACEHOLDER.findall(value) if name not in environ]:
        report.mistake(where, f"the environment variable {' and '.join(unset)} is not set")
        return value
    return _PLACEHOLDER.sub(lambda match: environ[match[1]], value)


def is_secret(where: Where) -> bool:
    """A credential of a user, an engine, a webhook or a visitor, or a header that looks like one."""
    if where[-2:] == ("machine", "key") or where[-3:] == ("upstream", "visitor", "query"):
        return True
    if where[-4:-1] == ("upstream", "visitor", "headers"):
        return True
    if len(where) > 2 and where[-3] in ("users", "webhooks"):
        return where[-1] in ("token", "password", "secret")
    return len(where) > 1 and where[-2] in _HEADER_MAPS and bool(LOOKS_SECRET.search(str(where[-1]).lower()))


def _unexpanded_name(secret: str) -> str | None:
    """The variable in another tool's placeholder, or in a misspelled one of ours."""
    text = re.sub(r"(?i)^(bearer|basic|token|apikey)\s+", "", _PLACEHOLDER.sub("x", secret).strip())
    match = next(filter(None, (form.fullmatch(text) for form in _OTHER_FORMS)), None)
    return match["name"] if match else None
