"""Forms, built from the fields that a format declares."""
