"""Finds the credentials that every reader needs, by asking without them."""

from collections.abc import Iterable, Sequence

from gateway.cli.onboarding.credentials import Credential, deciding_resources, possible_credentials
from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Probe
from gateway.cli.probing.api import Api
from gateway.wire import query as q

_REFUSALS = (401, 403)


async def find_visitor(api: Api, header_names: Iterable[str], findings: Sequence[FoundResource]) -> list[Credential]:
    """The credentials without which every resource is refused.

    Where some are public, the site's visitors are anonymous, and the credential is likely to be an editor's.
    """
    needed: list[Credential] = []
    needless: list[Credential] = []
    resources = deciding_resources(findings)
    for credential in possible_credentials(header_names, resources):
        # Of two keys that each suffice, the second is needed once the first is left out.
        answer = await _first_unrefused(api, resources, [*needless, credential])
        if answer is None:
            needed.append(credential)
        elif answer.is_usable:
            needless.append(credential)
    return needed


async def confine_headers(api: Api, header_names: Sequence[str], findings: Sequence[FoundResource]) -> None:
    """Where only some resources refuse a caller without the headers, the headers become theirs alone."""
    readable = [finding for finding in findings if finding.has_paths and not finding.is_combined]
    credentials = [Credential(name, is_header=True) for name in header_names]
    closed = [finding for finding in readable if not await _first_unrefused(api, [finding], credentials)]
    for finding in closed if len(closed) < len(readable) else ():
        finding.has_own_headers = True


async def _first_unrefused(api: Api, findings: Sequence[FoundResource], left_out: Sequence[Credential]) -> Probe | None:
    headers = [credential.name for credential in left_out if credential.is_header]
    params = [credential.name for credential in left_out if not credential.is_header]
    for finding in findings:
        api.forget_cookies()
        path = finding.list_path or finding.item_paths[0]
        answer = await api.get(path, q.without(finding.tool_query, params), without_headers=headers)
        if answer.status not in _REFUSALS:
            return answer
    return None
