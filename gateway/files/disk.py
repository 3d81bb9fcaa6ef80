"""Reads and writes translators' files on disk."""

import os
from pathlib import Path

from gateway.wire.errors import InputError


def read_file(path: Path, limit: int) -> bytes:
    with path.open("rb") as file:
        # A pipe or a growing file has more than its size says.
        if os.fstat(file.fileno()).st_size <= limit and len(data := file.read(limit + 1)) <= limit:
            return data
    raise InputError(f"{path}: the file is larger than {limit} bytes (limits.importFile); split it")


def write_file(path: Path, data: bytes) -> None:
    """An earlier file stays whole until the new one is."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError as error:
        temporary.unlink(missing_ok=True)
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from None
