"""Solving a network over time, a window at a time."""
