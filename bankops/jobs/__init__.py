"""Background work. The database is the truth about it."""
