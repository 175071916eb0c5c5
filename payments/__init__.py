"""Payments and collections."""
