"""Notes an answered request in the metrics and the access log."""

from time import time

from starlette.types import Scope

from gateway.model.users import User
from gateway.runtime.runtime import Runtime
from gateway.telemetry.accesslog import Served, log_access
from gateway.telemetry.metrics import Series


def account(runtime: Runtime, scope: Scope, served: Served, began: float, user: User | None) -> Series:
    seconds = time() - began
    series = runtime.metrics.request(*served)
    series.observe(seconds)
    if runtime.config.access_log:
        log_access(scope, served, seconds, user.name if user else None)
    return series
