"""What is said about a scenario that is wrong or doubtful."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

__all__ = ["Problem", "ScenarioError", "ScenarioWarning"]


@dataclass(frozen=True)
class Problem:
    """One fault: its file, line and setting where they are known, and what to do about it."""

    message: str
    file: str | None = None
    line: int | None = None
    setting: str | None = None

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.setting, self.message) if part)


class ScenarioError(ValueError):
    """The input cannot be used. `problems` lists every fault that was found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ScenarioWarning(UserWarning):
    """The input is legal, but probably not what was meant."""


class Invalid(Exception):
    """A fault in the setting being read. Whoever reads the setting adds its place."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint that names the closest choice, or else lists them."""
    choices = list(choices)
    folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), folded, n=1):
        return f"did you mean '{folded[close[0]]}'?"
    if not choices:
        return "there are none"
    return "choose from " + ", ".join(choices[:15]) + (", ..." if len(choices) > 15 else "")
