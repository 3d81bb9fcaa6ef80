"""`dump` and `load`: the whole store, of all sites."""

import asyncio
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from tempfile import mkstemp
from typing import BinaryIO

import click

from gateway.cli.remarks import remark
from gateway.server import loading
from gateway.store import dumping
from gateway.store.service import Store
from gateway.wire.errors import InputError


def dump(config_path: Path, output: str) -> None:
    with closing(Store(loading.load(config_path).store)) as store:
        store.must_exist()
        if store.is_at(Path(output)):
            raise InputError(f"{output}: this is the store itself; name another file")
        with nullcontext(sys.stdout.buffer) if output == "-" else _replacing(Path(output)) as file:
            counts = store.read_at_one_moment(
                lambda connection: dumping.dump(connection, partial(_write, file, output))
            )
    remark(f"Dumped {_summary(counts)} to {output}.")


def load(file: str, config_path: Path, replace: bool) -> None:
    config = loading.load(config_path)
    with (
        closing(Store(config.store)) as store,
        nullcontext(sys.stdin.buffer) if file == "-" else Path(file).open("rb") as lines,
    ):
        counts = asyncio.run(store.load(lines, file, replace=replace, sites=config.sites))
    click.echo(f"Loaded {_summary(counts)}.")


def _write(file: BinaryIO, name: str, line: bytes) -> None:
    """The store would take an OSError for its own."""
    try:
        file.write(line)
    except OSError as error:
        raise InputError(f"{name}: cannot write the file: {error.strerror}") from None


def _summary(counts: Counter[str]) -> str:
    return f"{counts['versions']} versions of records, {counts['former']} earlier ones and {counts['journal']} changes"


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """An earlier dump stays whole until the new one is on disk. Only its owner may read it."""
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    try:
        descriptor, temporary = mkstemp(prefix=f".{path.name}.", dir=path.parent)
        try:
            with open(descriptor, "wb") as file:
                yield file
                file.flush()
                os.fsync(descriptor)
            os.replace(temporary, path)
        finally:
            Path(temporary).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from None
