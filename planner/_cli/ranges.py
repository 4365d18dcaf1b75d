"""Lists and ranges of values, as a sweep takes them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import planner

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s:.+-][^:]*?)?\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?", re.ASCII)
#: No machine could count through a longer range.
_LONGEST = 10**18


class _Range(Sequence[str]):
    """The values of first:last:step as text, made on demand so that a mistyped step is refused before it is listed."""

    def __init__(self, first: Decimal, last: Decimal, step: Decimal, unit: str) -> None:
        self._first, self._last, self._step, self._unit = first, last, step, unit
        # A last step that is shorter by mere rounding, as in 0:1:0.3333, would give two values that are all but one.
        self._steps = int(((last - first) / step - Decimal("0.01")).to_integral_value("ROUND_CEILING"))

    def __len__(self) -> int:
        return min(max(self._steps, self._first != self._last) + 1, _LONGEST)

    def __getitem__(self, at: Any) -> Any:
        at = range(len(self))[at]
        value = self._last if at == len(self) - 1 else self._first + at * self._step
        return f"{value.normalize():f}{'' if self._unit in ('', '%') else ' '}{self._unit}"


def parse_values(option: str, text: str) -> Sequence[Any]:
    """The values in `a,b,c` or in `first:last:step`, which includes both ends and may have a unit."""
    from scenarios import parse_value

    items = _split(text)
    if not all(item.strip() for item in items):
        raise planner.ScenarioError(f"{option}: '{text}' has an empty value; write a,b,c or first:last:step")
    if re.search(r"\d,0\d\d(?![\d.])", text) and not text.lstrip().startswith(("{", "[", '"', "'")):
        raise planner.ScenarioError(
            f"{option}: commas part the values in '{text}'; write numbers without them, as 1000,2000"
        )
    if len(items) == 1 and (found := _range(option, text)) is not None:
        return found
    return [value for item in items for value in _range(option, item) or [parse_value(item)]]


def _range(option: str, text: str) -> _Range | None:
    match = _RANGE.fullmatch(text)
    if match is None:
        return None
    units = set(filter(None, match.groups()[1::2]))
    if match[5] is None or len(units) > 1:
        raise planner.ScenarioError(
            f"{option}: write the range '{text}' as first:last:step in one unit, such as 0.6:1:0.1"
        )
    first, last, step = (Decimal(number) for number in match.groups()[::2])
    if not step or (step < 0 and last > first):
        raise planner.ScenarioError(f"{option}: steps of {step} never lead from {first} to {last}; change the step")
    return _Range(first, last, step.copy_sign(last - first), next(iter(units), ""))


def _split(text: str) -> list[str]:
    """The text cut at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for piece in re.findall(r"""(?<![^\s,:\[{])(?:"[^"]*"|'[^']*')|.""", text, re.DOTALL):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece
    return items
