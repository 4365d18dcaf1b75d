"""A plan chosen on the frontier: that of `run`, with what was asked for and how well it is met."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from reports._analysis.energy_words import NET_NOTE, earns
from reports._result.words import money, percent, volume
from reports._studies import run

_REQUEST = (
    *("choice", "shortage_axis", "budget", "max_shortage", "marginal_cost", "achievement"),
    *("aspiration_cost", "aspiration_shortage", "reservation_cost", "reservation_shortage"),
)
#: A total within this share of its limit has used all of it.
_USED_UP = 1e-7


def summary(plan: xr.Dataset) -> dict[str, Any]:
    """The request, and then all that `run` gives."""
    return {key: plan.attrs[key] for key in _REQUEST if key in plan.attrs} | run.summary(plan)


def findings(plan: xr.Dataset) -> Iterator[str]:
    """The choice in words, and then the findings of any plan."""
    notes = plan.attrs
    by_volume = notes["shortage_axis"] == "volume"
    amount, noun = (volume, "shortage") if by_volume else (money, "shortage penalty")
    cost, short = float(plan["cost"].sum()), float(plan["shortage" if by_volume else "penalty"].sum())
    if notes["choice"] == "budget":
        yield f"Within a budget of {money(plan, notes['budget'])}, the least {noun} is {amount(plan, short)}."
        if notes["budget"] - cost > _USED_UP * abs(notes["budget"]):
            yield f"That costs only {money(plan, cost)}: no further spending would reduce the {noun}."
    elif notes["choice"] == "max_shortage":
        yield f"With a {noun} of at most {amount(plan, notes['max_shortage'])}, the least cost is {money(plan, cost)}."
        if notes["max_shortage"] - short > _USED_UP * notes["max_shortage"]:
            yield f"The {noun} is only {amount(plan, short)}: allowing more would save nothing."
    elif notes["choice"] == "only_point":
        yield (
            f"There is nothing to trade: the cheapest plan, at {money(plan, cost)}, "
            f"also has the least {noun}, {amount(plan, short)}."
        )
    else:
        hoped, borne = (
            f"{money(plan, notes[f'{level}_cost'])} and {amount(plan, notes[f'{level}_shortage'])}"
            for level in ("aspiration", "reservation")
        )
        yield f"The compromise costs {money(plan, cost)}, with a {noun} of {amount(plan, short)}."
        yield _achieved(float(notes["achievement"]), hoped, borne)
    if "marginal_cost" in notes:
        unit = notes["volume_unit"] if by_volume else notes["currency"]
        yield f"At this point each {unit} of {noun} trades for {money(plan, notes['marginal_cost'])} of cost."
    if earns(plan):
        yield NET_NOTE
    yield "Ranks were set aside." if not by_volume else "Ranks and penalties played no part in the choice."
    yield from run.findings(plan)


def _achieved(achievement: float, hoped: str, borne: str) -> str:
    if achievement < -_USED_UP:
        return f"No plan meets both reservation levels ({borne}); this one comes nearest."
    if achievement >= 1:
        return f"It meets both aspiration levels ({hoped})."
    return (
        f"On both counts it goes at least {percent(max(achievement, 0))} of the way "
        f"from the reservation levels ({borne}) to the aspiration levels ({hoped})."
    )


STUDY = replace(run.STUDY, heading="The chosen plan", summary=summary, findings=findings)
