"""The error for a result, a template or a folder that cannot be used."""

__all__ = ["ReportError"]


class ReportError(ValueError):
    """A report cannot be made from this result or this template."""
