"""The translation memory decides which known translation serves for another text.

A run fills it in `translating/machine/memory.py`, and the editor in `translating/editor/similar.py`.
"""
