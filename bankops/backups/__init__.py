"""Backup, restore, and the upgrade at start."""
