"""Tells a site's visitors from callers who may be shown something else."""

from gateway.cache.keys import Keys
from gateway.model.site import Site
from gateway.wire import headers as h
from gateway.wire.messages import Request


def is_visitor(site: Site, request: Request, keys: Keys) -> bool:
    """Whether the request has the credentials under `upstream.visitor`, if there are any, and no others.

    `request` is as the upstream is to get it. `keys` knows the headers and cookies that never change an answer.
    """
    visitor = site.visitor
    if not visitor.is_carried_by(request.headers, request.query):
        return False
    if any(h.is_secret(param.root) and param.root not in visitor.param_roots for param in request.query):
        return False
    if any(name not in visitor.cookie_names for name, _ in keys.cookies(request.headers)):
        return False
    sent_by_all = visitor.header_names.union(site.upstream.headers, site.match_headers)
    return not any(name not in sent_by_all and keys.names_a_caller(name) for name, _ in request.headers)
