"""Turns whatever went wrong into an answer, so that it costs one request. That includes a plugin's mistakes."""

from gateway.model.dialect import Dialect
from gateway.model.registry import Registry
from gateway.telemetry.logs import log
from gateway.texts.edits import StoreTooNew
from gateway.wire.errors import Outage, Problem
from gateway.wire.messages import Response


def failure_response(error: Exception, dialect: Dialect, registry: Registry, label: str) -> Response:
    """`label` names the request in the log."""
    if isinstance(error, Problem):
        problem = error
    elif isinstance(error, StoreTooNew):
        problem = Outage(503, "The store is unavailable.", str(error))
    else:
        problem = Problem(500, "The gateway failed on this request; its log has the cause.")
        log.error("%s: %s", label, registry.blame(error), exc_info=error)
    if isinstance(problem, Outage):
        log.warning("%s: %s %s", label, problem.status, problem.log_text())
    try:
        response = dialect.error(problem)
    except Exception as second:
        log.error("%s: %s", label, registry.blame(second))
        response = Dialect().error(problem)
    response.headers += problem.headers
    if problem.status >= 500:
        response.headers.append(("cache-control", "no-store"))
    return response
