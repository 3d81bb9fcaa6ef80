"""Finds stored translations that the configuration no longer leads to."""

from gateway.runtime.runtime import Runtime
from gateway.wire.errors import Outage


def leftovers(runtime: Runtime) -> list[str]:
    """A warning for each group of them. A renamed site, resource or language would else lose its texts in silence."""
    if not runtime.config.has_store():
        return []
    try:
        inventory = runtime.store.inventory()
    except Outage as outage:
        return [outage.log_text()]
    warnings = []
    for site_name, resource, code, count in inventory:
        site = runtime.sites[site_name].site if site_name in runtime.sites else None
        if site is None:
            reason = f"no site is called {site_name}"
        elif resource not in site.resources or not site.resources[resource].is_writable:
            reason = f"no resource called {resource} reads the store"
        elif not code.startswith("@") and all(language.code != code for language in site.languages[1:]):
            reason = f"no translated language has the code {code}"
        else:
            continue
        warnings.append(
            f"the store has translations of {count} records for {site_name}/{resource}/{code}, but {reason}"
        )
    return warnings
