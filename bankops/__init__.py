"""A back office for bank files."""
