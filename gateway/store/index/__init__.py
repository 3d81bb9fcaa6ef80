"""The index of long lists: their state, their records, and the cells that queries read."""
