"""The SQL store of translations, on SQLite or PostgreSQL."""
