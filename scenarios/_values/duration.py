"""A length of time, as a whole number of steps."""

import math
from dataclasses import dataclass, field
from typing import Any

from scenarios._document.document import Document, Keys, Origin, Place
from scenarios._document.form import MOST_COUNTED, Form, Schema, any_case
from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting, describe
from scenarios._values.quantities import times
from scenarios._values.units import split_quantity

_YEAR = 365.25
_SPELLINGS = (
    (1 / 24, "h hr hour"),
    (1.0, "d day"),
    (7.0, "week wk"),
    (_YEAR / 12, "month mo mon mth"),
    (_YEAR, "year yr y a"),
)
#: The days in each unit of time. A month and a year have their mean lengths.
_DAYS = {word: days for days, words in _SPELLINGS for word in words.split()}


@dataclass(frozen=True)
class Duration(Form):
    """At least `least` steps: a bare whole number of them, or a time such as `3 d` or `1.5 steps`, which is rounded."""

    least: int = 0
    scales: bool = field(default=True, kw_only=True)

    def parse(self, setting: Setting, context: Any) -> Any:
        step, hint = context.horizon.step, f"give whole steps from {self.least}, or a time such as 36 h, 3 d or 2 weeks"
        try:
            number, text = split_quantity(setting.value)
        except Invalid:
            raise Invalid(f"{describe(setting.value)} is not a length of time; {hint}") from None
        unit = text.lower().removesuffix("s") if len(text) > 2 else text.lower()
        if number < 0 or not (unit in (*_DAYS, "step") if text else number.is_integer()):
            raise Invalid(f"cannot be {describe(setting.value)}; {hint}")
        exact = number * _DAYS[unit] / _DAYS[step] if unit in _DAYS else number
        if exact > MOST_COUNTED:
            raise Invalid(f"{describe(setting.value)} is longer than any horizon; shorten it")
        steps = math.floor(round(exact, 9) + 0.5)
        if not context.dated:  # The length of a step is not known.
            return max(steps, self.least)
        if steps < self.least:
            raise Invalid(f"{describe(setting.value)} is less than a step of one {step}; lengthen it")
        if not math.isclose(steps, exact):
            cure = "give whole steps to confirm that" + ", or use a shorter step" * (step != "day")
            comes_to = f"is {exact:.6g} steps of one {step}, and " * (unit != "step")
            setting.warn(f"{setting.value} {comes_to}is rounded to {steps}; {cure}")
        return steps

    def schema(self, shared: Schema) -> Schema:
        timed = rf"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*{any_case(*_DAYS, 'step')}[sS]?"
        whole = rf"(0*[1-9]\d*{'|0+' * (not self.least)})(\.0*)?"
        return {"type": ["integer", "string"], "minimum": self.least, "pattern": rf"^\s*({whole}|{timed})\s*$"}

    def scaled(self, document: Document, keys: Keys, factor: float, place: Place) -> Document:
        length = times(document.at(*keys).data, factor)
        return document.put(keys, Document(f"{length!r} steps" if isinstance(length, float) else length, Origin(place)))
