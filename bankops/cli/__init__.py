"""The bankops command."""
