"""Minimum-cost flow with gains and groups."""
