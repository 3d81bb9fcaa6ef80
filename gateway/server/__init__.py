"""The two entrances, workers and reload. It puts the other parts together."""
