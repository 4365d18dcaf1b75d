"""The record of how a series was read."""

from dataclasses import dataclass

__all__ = ["Reading"]


@dataclass(frozen=True)
class Reading:
    """`mean` is in `unit`. `repair` says which gaps were filled and how, and is empty if none were."""

    setting: str
    source: str
    unit: str
    period: str
    mean: float
    repair: str = ""
