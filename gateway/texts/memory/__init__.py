"""The translation memory: which known translation serves for another text. `translating/memory.py` fills it."""
