"""The steps from a client's request to its answer."""
