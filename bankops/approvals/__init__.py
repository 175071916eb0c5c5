"""Maker-checker: for batches, and for anything else that takes two people."""
