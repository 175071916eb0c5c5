"""Bank formats, a folder each. No Django."""
