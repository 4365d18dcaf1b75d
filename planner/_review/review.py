"""The checks that every plan gets, and how a result records what they say."""

import json

import xarray as xr

from planner._network.dataset import warned
from planner._review.ending import stock_used_up
from planner._review.floors import floors_fed
from planner._review.levels import levels_set_by_few_steps
from planner._review.loops import wasteful_loops
from planner._review.remark import Subject
from planner._review.targets import overridden_targets
from planner._review.values import misleading_values, water_rank

CHECKS = (wasteful_loops, overridden_targets, levels_set_by_few_steps, floors_fed, stock_used_up, misleading_values)
_RANK = {
    "units": "1",
    "long_name": "rank that one more unit of water would serve",
    "cell_methods": "time: mean",
    "part": "node",
}


def reviewed(subject: Subject) -> xr.Dataset:
    """The plan with its `review`. Remarks that make its numbers unsafe to use are among its warnings too."""
    if subject.by_rank and subject.model.ranks:
        subject.plan["water_rank"] = xr.Variable(("time", "node"), water_rank(subject), _RANK)
    remarks = [remark for check in CHECKS for remark in check(subject)]
    plan = subject.plan.assign_attrs(review=json.dumps([one._asdict() for one in remarks], ensure_ascii=False))
    return warned(plan, [remark.text for remark in remarks if remark.warning], stacklevel=4)
