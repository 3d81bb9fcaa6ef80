"""Ports for programs that bind them later, and for addresses where nothing is to answer.

A port that the system picks is free only until its socket closes: then any listener or connection of another test
may get it. So these come from below the system's own range, out of a block that belongs to this process alone.
"""

import socket
from contextlib import suppress
from functools import cache
from itertools import cycle

_FIRST, _END, _BLOCK = 20_000, 32_000, 500


def free_port():
    for _ in range(_BLOCK):
        with suppress(OSError), socket.create_server(("127.0.0.1", port := next(_own_block()))):
            return port
    raise OSError("all of this process's ports are in use")


@cache
def _own_block():
    """The claim is a UDP socket on the block's first port, which lasts as long as the process."""
    claim = socket.socket(type=socket.SOCK_DGRAM)
    for first in range(_FIRST, _END, _BLOCK):
        with suppress(OSError):
            claim.bind(("127.0.0.1", first))
            claim.detach()
            return cycle(range(first, first + _BLOCK))
    raise OSError("other processes hold all blocks of ports")
