"""Counts requests in plain Python objects, and renders them for Prometheus.

prometheus-client's own counters take a lock and, with workers, a write to a mapped file: too slow for a cache hit.
"""

import asyncio
import json
import os
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from time import time
from typing import Any, NamedTuple

_BOUNDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_ALIVE_SECONDS = 5
"""A worker that has not published for this long has ended."""
_Labels = tuple[str, ...]
_LABELS_BY_TABLE = {
    "requests": ("site", "resource", "language", "method", "status", "cache"),
    "upstream": ("site", "status"),
    "fallbacks": ("site", "resource", "language"),
    "webhooks": ("site", "hook", "result"),
}
"""The tables in a snapshot. Each row has these labels' values, then a list of counts that ends with the seconds."""


class _Family(NamedTuple):
    """A Prometheus metric: one of a snapshot's tables, summed over all but `labels`."""

    name: str
    help: str
    table: str
    labels: _Labels


_COUNTERS = (
    _Family("requests", "Requests answered.", "requests", ("site", "resource", "language", "method", "status")),
    _Family("cache_requests", "Requests by what the cache did.", "requests", ("site", "resource", "cache")),
    _Family("upstream_requests", "Calls to upstreams.", "upstream", ("site", "status")),
    _Family(
        "fallbacks",
        "Records overlaid without a version in the language.",
        "fallbacks",
        ("site", "resource", "language"),
    ),
    _Family("webhook_deliveries", "Attempts to send an event.", "webhooks", ("site", "hook", "result")),
)
_HISTOGRAMS = (
    _Family("request_duration_seconds", "Time until the response began.", "requests", ("site", "resource")),
    _Family("upstream_duration_seconds", "Time until the upstream had answered.", "upstream", ("site",)),
)


class Series:
    __slots__ = ("counts", "seconds")

    def __init__(self) -> None:
        self.counts = [0] * (len(_BOUNDS) + 1)
        self.seconds = 0.0

    def observe(self, seconds: float) -> None:
        self.counts[bisect_left(_BOUNDS, seconds)] += 1
        self.seconds += seconds


class Metrics:
    """Every label's values come from the configuration or a short list. Workers share `folder`."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._requests = defaultdict[_Labels, Series](Series)
        self._upstream = defaultdict[_Labels, Series](Series)
        self.fallbacks = Counter[_Labels]()
        """By site, resource and language."""
        self.webhooks = Counter[_Labels]()
        """By site, the webhook's position, and result."""

    def request(self, site: str, resource: str, language: str, method: str, status: int, cache: str) -> Series:
        return self._requests[site, resource, language, method if method in _METHODS else "other", str(status), cache]

    def upstream(self, site: str, status: str, seconds: float) -> None:
        self._upstream[site, status].observe(seconds)

    def publish(self, cache_bytes: float) -> None:
        """Writes the numbers to a file for the other workers. A worker's file outlives it, so the sums never fall."""
        if self._folder:
            temporary = self._folder / f"{os.getpid()}.new"
            with suppress(OSError):
                temporary.write_text(json.dumps(self._snapshot(cache_bytes)))
                temporary.replace(temporary.with_suffix(".json"))

    def render(self, site: str, cache_bytes: float) -> bytes:
        from prometheus_client import CollectorRegistry, generate_latest

        # Its own numbers come from its file too. Fresher ones would fall when another worker answers the next scrape.
        self.publish(cache_bytes)
        files = self._folder.glob("*.json") if self._folder else ()
        snapshots = [json.loads(file.read_text()) for file in files] or [self._snapshot(cache_bytes)]
        registry = CollectorRegistry(auto_describe=False)
        registry.register(_Sums(snapshots, site))
        return generate_latest(registry)

    def _snapshot(self, cache_bytes: float) -> dict[str, Any]:
        return {
            "requests": [(labels, [*series.counts, series.seconds]) for labels, series in self._requests.items()],
            "upstream": [(labels, [*series.counts, series.seconds]) for labels, series in self._upstream.items()],
            "fallbacks": [(labels, [count, 0]) for labels, count in self.fallbacks.items()],
            "webhooks": [(labels, [count, 0]) for labels, count in self.webhooks.items()],
            "cache_bytes": cache_bytes,
            "tasks": len(asyncio.all_tasks()),
            "time": time(),
        }


class _Sums:
    """A Prometheus collector that adds up one site's numbers from all workers."""

    def __init__(self, snapshots: list[dict[str, Any]], site: str) -> None:
        self._snapshots = snapshots
        self._site = site

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily

        for family in _COUNTERS:
            counter = CounterMetricFamily(f"locale_gateway_{family.name}", family.help, labels=family.labels)
            for values, numbers in self._summed(family):
                counter.add_metric(values, sum(numbers[:-1]))
            yield counter
        for family in _HISTOGRAMS:
            histogram = HistogramMetricFamily(f"locale_gateway_{family.name}", family.help, labels=family.labels)
            for values, numbers in self._summed(family):
                buckets = list(zip((*map(str, _BOUNDS), "+Inf"), accumulate(numbers[:-1]), strict=True))
                histogram.add_metric(values, buckets, numbers[-1])
            yield histogram
        living = [snapshot for snapshot in self._snapshots if snapshot["time"] > time() - _ALIVE_SECONDS]
        yield GaugeMetricFamily("locale_gateway_tasks", "Running asyncio tasks.", sum(s["tasks"] for s in living))
        yield GaugeMetricFamily("locale_gateway_workers", "Processes that serve.", len(living))
        yield GaugeMetricFamily(
            "locale_gateway_cache_bytes", "Memory caches in use.", sum(s["cache_bytes"] for s in living)
        )

    def _summed(self, family: _Family) -> list[tuple[_Labels, list[float]]]:
        positions = [_LABELS_BY_TABLE[family.table].index(name) for name in family.labels]
        sums: dict[_Labels, list[float]] = {}
        for labels, numbers in (row for snapshot in self._snapshots for row in snapshot[family.table]):
            if labels[0] == self._site:
                key = tuple(labels[at] for at in positions)
                sums[key] = [a + b for a, b in zip(sums[key], numbers, strict=True)] if key in sums else numbers
        return sorted(sums.items())
