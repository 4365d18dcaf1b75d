"""A network with the names that a file gives it, and the error for a file that cannot be used."""

from collections.abc import Sequence
from dataclasses import dataclass

from solvers._network import Network

__all__ = ["FormatError", "NamedNetwork"]


class FormatError(ValueError):
    """A file is malformed, or its format cannot hold the network. `line` counts from 1, where one is at fault."""

    def __init__(self, message: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(message, line)
        self.message, self.line, self.file = message, line, file

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else "")))
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedNetwork:
    """A network as read. `nodes` names each node, and the other sequences have one entry an arc.

    `tails` and `heads` name the arcs' ends as the file does, also where they are the outside. `pieces`
    is the `k` of a CALVIN table, and `lines` says where each arc stands. `doubts` are things that the
    reader accepted but that may not be meant.
    """

    network: Network
    format: str
    nodes: Sequence[str]
    tails: Sequence[str]
    heads: Sequence[str]
    lines: Sequence[int]
    pieces: Sequence[str] | None = None
    doubts: tuple[str, ...] = ()
