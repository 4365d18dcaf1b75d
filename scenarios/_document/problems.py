"""What is said about a scenario that is wrong, or deserves a warning."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from heapq import nsmallest

#: What a terminal would obey, or a file could not hold.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
#: A name may also hold what reorders or breaks a line, and a message shows that as an escape too.
_ESCAPED = re.compile(f"(?!\n){UNPRINTABLE.pattern}|[\u2028-\u202e\u2066-\u2069]")
#: What is too long to read, with the part of it to keep: a number, a word, a quotation and a line.
_TOO_LONG = (
    (r"(\d[\d,]{11})[\d,]{28,}", r"\1..."),
    (r"(?<!\S)(\S{60})\S{180,}(\S{60})", r"\1...\2"),
    (r"(?<!\w)('[^'\n]{60})[^'\n]{140,}(?='(?!\w))", r"\1..."),
    (r"(?m)^(.{500}).{1300,}(.{200})$", r"\1...\2"),
)


@dataclass(frozen=True)
class Problem:
    """One fault: its file, line and setting where they are known, and what to do about it."""

    message: str
    file: str | None = None
    line: int | None = None
    setting: str | None = None

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        text = ": ".join(part for part in (place, self.setting, self.message) if part)
        if text.count("\n") > 100:
            text = text.replace("\n", " ")
        for pattern, kept in _TOO_LONG:
            text = re.sub(pattern, kept, text)
        return _ESCAPED.sub(lambda found: repr(found[0])[1:-1], text)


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
    word = word.casefold()[:100]
    # A close comparison is slow, so in a large basin it is kept for the names with most letters in common.
    letters = set(word)
    likely = nsmallest(300, choices, key=lambda choice: len(letters ^ set(choice))) if len(choices) > 300 else choices
    folded = {choice.casefold()[:100]: choice for choice in likely}
    close = get_close_matches(word, folded, n=1)
    if close := close or [choice for choice in folded if len(word) > 2 and choice.startswith(word)]:
        return f"did you mean '{folded[close[0]]}'?"
    if not choices:
        return "there are none"
    return "choose from " + ", ".join(choices[:15]) + (", ..." if len(choices) > 15 else "")
