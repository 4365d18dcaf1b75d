"""What can go wrong with a result, a template or a folder."""

__all__ = ["ReportError", "ReportWarning"]


class ReportError(ValueError):
    """A report cannot be made from this result or this template."""


class ReportWarning(UserWarning):
    """The files were written, but not quite as usual."""
