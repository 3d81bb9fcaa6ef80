"""Sets a worker's memory management up for a long life. As middleware, the gateway leaves that to the app."""

import gc
import sys
from contextlib import suppress

# From glibc's malloc.h.
_M_ARENA_MAX = -8


def settle() -> None:
    """A full collection stalls the worker, so it is rare. Nothing that lasts may therefore refer to itself."""
    # What exists by now lives for good, and need not slow each collection down.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    if sys.platform == "linux":
        # glibc would give each thread a heap of its own, whose holes no other thread can fill.
        with suppress(ImportError, AttributeError, OSError):
            from ctypes import CDLL

            CDLL(None).mallopt(_M_ARENA_MAX, 1)
