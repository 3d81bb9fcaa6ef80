"""Finds the places of units by their originals alone: for distinct texts, a translation memory, and a move."""
