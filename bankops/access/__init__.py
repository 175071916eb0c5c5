"""People, their roles, and the first set-up."""
