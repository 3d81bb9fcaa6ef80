"""Prints the words to translate, for `status` and `export`."""

import json
from collections.abc import Mapping

import click

from gateway.cli.remarks import remark
from gateway.texts.word_count import Workload


def remark_words(workloads: Mapping[str, Workload]) -> None:
    for code, workload in workloads.items():
        if workload.words:
            remark(_in_words(code, workload))


def print_words(workloads: Mapping[str, Workload], as_json: bool) -> None:
    if as_json:
        words = {code: {"words": x.words, "distinctWords": x.distinct_words} for code, x in workloads.items()}
        click.echo(json.dumps(words, indent=2))
        return
    for code, workload in workloads.items():
        click.echo(_in_words(code, workload))


def _in_words(code: str, workload: Workload) -> str:
    return f"Words to translate into {code}: {workload.words}, or {workload.distinct_words} in distinct texts."
