"""The catalog: a copy of the originals, and the counts that are made from it. All of it can be read again."""
