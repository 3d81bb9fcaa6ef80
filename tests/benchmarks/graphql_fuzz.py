"""Sends seeded GraphQL requests to both entrances, and fails on a 5xx, a logged error, a hang or a wrong answer.

Run: python -m tests.benchmarks.graphql_fuzz [--seconds 120] [--seed 1]

Every fourth request is undamaged, and must get what an upstream with German records would answer.
"""

import argparse
import itertools
import json
import logging
import os
import tempfile
import time
from collections import Counter
from functools import partial
from logging.handlers import BufferingHandler

from tests.support.graphql_api import translated_blog
from tests.support.graphql_documents import Writer, damaged_request, fails_politely
from tests.support.stage import Servers, Stage


def status_of_damaged(site, seed):
    site.blog.intercept = partial(fails_politely, site.blog)
    answer = site.post(**damaged_request(seed))
    assert answer.status_code < 500, (seed, answer.text)
    return answer.status_code


def status_of_valid(site, seed):
    site.blog.intercept = lambda params: None
    params = Writer(seed).request()
    status, expected = site.twin.run(params)
    answer = site.post("/de/graphql", json=params)
    assert (answer.status_code, json.dumps(answer.json())) == (status, json.dumps(expected)), (seed, params)
    return status


def main(stage, seconds, seed):
    errors = BufferingHandler(capacity=10**6)
    errors.setLevel(logging.ERROR)
    logging.getLogger().addHandler(errors)
    sites = [
        translated_blog(partial(stage.front, mode=mode), store=f"sqlite:///{mode}.db")
        for mode in ("proxy", "middleware")
    ]
    statuses = Counter()
    deadline = time.monotonic() + seconds
    for number in itertools.count(seed * 1_000_000):
        for site in sites:
            statuses[status_of_damaged(site, number) if number % 4 else status_of_valid(site, number)] += 1
            site.seen.clear()
            site.blog.received.clear()
        assert not errors.buffer, (number, errors.format(errors.buffer[0]))
        if time.monotonic() > deadline:
            break
    print(f"seed {seed}: {statuses.total()} requests, no failure; {dict(sorted(statuses.items()))}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    servers = Servers()
    stage = Stage(servers)
    with tempfile.TemporaryDirectory() as temporary:
        os.chdir(temporary)
        try:
            main(stage, **vars(parser.parse_args()))
        finally:
            stage.close()
            servers.stop()
