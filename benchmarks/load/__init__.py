"""Thirty users on one month of history and on five years: `python -m benchmarks.load`."""
