"""The error for a basin that has no best plan."""

__all__ = ["InfeasibleError"]


class InfeasibleError(Exception):
    """No plan meets every hard limit, or none is best because the cost falls without limit."""
