"""Benchmarks, each run as `python -m benchmarks.NAME`. They print figures, and are not tests."""
