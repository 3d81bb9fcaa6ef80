"""The write guard: keeps a client from overwriting an original with a translation. Nothing here does I/O."""
