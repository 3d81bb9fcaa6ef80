"""Which of the headers and parameters that `init` was given may be a front end's key."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gateway.cli.onboarding.finding import FoundResource
from gateway.wire.headers import is_secret

_ABOUT_THE_CLIENT = ("accept", "content-type", "host", "origin", "referer", "user-agent")
"""A firewall may insist on these headers, but they sign nobody in."""


class Credential(NamedTuple):
    name: str
    is_header: bool


def possible_credentials(header_names: Iterable[str], findings: Sequence[FoundResource]) -> list[Credential]:
    headers = [Credential(x.title(), True) for x in header_names if not x.lower().startswith(_ABOUT_THE_CLIENT)]
    params = [Credential(x.name, False) for finding in findings for x in finding.tool_query if is_secret(x.name)]
    return list(dict.fromkeys((*headers, *params)))


def deciding_resources(findings: Sequence[FoundResource]) -> list[FoundResource]:
    """The resources that tell whether readers need a key: those with text, or all if none has any."""
    readable = [finding for finding in findings if finding.has_paths and not finding.is_combined]
    return [finding for finding in readable if finding.fields] or readable
