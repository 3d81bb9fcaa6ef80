"""Quality assurance: what may be wrong with a translation. `checks.py` has the one function that finds it all."""
