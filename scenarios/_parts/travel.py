"""The travel time of a link or a return, and the water that is under way as the horizon starts."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._document.setting import Setting
from scenarios._series.form import Series
from scenarios._values.duration import Duration


class _Delay(Duration):
    def parse(self, setting: Setting, context: Any) -> Any:
        if (delay := super().parse(setting, context)) > (steps := context.horizon.steps) and context.dated:
            raise Invalid(
                f"is {delay:,} steps of one {context.horizon.step}, longer than the horizon of {steps:,}; shorten it, "
                "or add its unit, as in '3 d'"
            )
        return delay


class _UnderWay(Series):
    """A series, or a list with one value for each step of the delay beside it."""

    def read(self, setting: Setting, context: Any = None) -> Any:
        if not (setting.given and context.dated):
            return super().read(setting, context)
        travel, horizon = setting.beside("delay"), context.horizon
        faults = len(setting.findings.errors)
        delay = DELAY.read(travel, context)
        if travel.given and not delay:
            if len(setting.findings.errors) == faults:
                setting.warn("has no effect, since the delay is 0 steps; remove it, or lengthen the delay")
            return np.zeros(horizon.steps)
        listed = (setting["values"] if setting["values"].given else setting).value
        if not (delay and isinstance(listed, list)) or len(listed) == horizon.steps:
            return super().read(setting, context)
        if len(listed) != delay:
            setting.error(f"has {len(listed)} values, but the delay is {delay}; give one for each step of the delay")
            return np.zeros(horizon.steps)
        early = replace(context, horizon=replace(horizon, edges=horizon.edges[: delay + 1]))
        return np.pad(super().read(setting, early), (0, horizon.steps - delay))


DELAY = _Delay(default=0, help="The travel time: steps, or a time such as `3 d`, which is rounded to whole steps.")
INITIAL_FLOW = _UnderWay(
    "flow",
    needs="delay",
    help="What arrives until the first water of the plan does. A list may have one value for each step of the delay.",
)
