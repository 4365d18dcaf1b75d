"""Whether the policies of a comparison repay their capital, and what that figure leaves out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.discounting import rates_of
from reports._analysis.runs import per_run
from reports._result.dataset import missed_variables, names_of
from reports._result.variables import Variable
from reports._result.words import listed, money, volume

BENEFIT_VARIABLES = {
    "capital_cost": Variable((), "{currency}", "capital cost that the policy adds to the base's"),
    "net_benefit": Variable((), "{currency}", "objective of the base less the policy's own and its capital cost"),
    "ranked_shortage": Variable((), "{volume}", "shortage of the demands that have a rank, in all", "time: sum"),
}
BENEFIT_NOTE = "The net benefit is the base's objective less the policy's own and its capital cost."
#: Totals that differ by less than this share of the largest are the same.
_SAME = 1e-7


def has_capital(result: xr.Dataset) -> bool:
    """Whether some policy has a capital cost."""
    return "capital_cost" in result and bool(result["capital_cost"].fillna(0).any())


def benefits(result: xr.Dataset) -> pd.DataFrame:
    """Each policy's `capital_cost` and `net_benefit`, without rounding. A result from before them has no columns."""
    frame = pd.DataFrame(index=pd.Index(names_of(result, "policy"), name="Policy"))
    if "net_benefit" in result:
        net = result["net_benefit"].values
        frame["capital_cost"] = result["capital_cost"].values
        frame["net_benefit"] = np.where(np.abs(net) <= 1e-9 * abs(result["objective"].values[0]), 0.0, net)
    return frame


def benefit_headings(result: xr.Dataset) -> dict[str, str]:
    currency = result.attrs["currency"]
    return {"capital_cost": f"Capital cost ({currency})", "net_benefit": f"Net benefit ({currency})"}


def benefit_findings(result: xr.Dataset) -> Iterator[str]:
    """Which policies repay their capital and which do not, and then each reason to doubt that."""
    if not has_capital(result):
        return
    frame = benefits(result)
    net = frame["net_benefit"][frame["capital_cost"] > 0].dropna().sort_values(ascending=False, kind="stable")
    if net.empty:
        yield "There is no net benefit to give, since the base has no plan to measure it from."
        return
    if (gains := net[net >= 0]).size:
        said = listed(f"{name} ({money(result, by)})" for name, by in gains.items())
        yield f"The capital is repaid, with a net benefit, under {said}."
    if (losses := -net[net < 0]).size:
        said = listed(f"{name} ({money(result, by)} short)" for name, by in losses.items())
        yield f"The capital is not repaid under {said}."
    yield from _doubts(result, list(net.index))


def _doubts(result: xr.Dataset, built: list[str]) -> Iterator[str]:
    def moved(values: np.ndarray) -> pd.Series:
        """How far those policies with capital that differ from the base do so."""
        change = pd.Series(values - values[0], names_of(result, "policy"))[built]
        return change[change.abs() > _SAME * max(np.nanmax(np.abs(values), initial=0), 1e-300)]

    def unlike(name: str) -> list[str]:
        values = pd.Series(result[name].values, names_of(result, "policy"))
        return [policy for policy in built if values[policy] != values.iloc[0]]

    if "ranked_shortage" in result:
        noise = _SAME * float(per_run(result, "total_required").max())
        if (change := moved(result["ranked_shortage"].values).loc[lambda by: by.abs() > noise]).size:
            said = listed(
                f"{'rises' if by > 0 else 'falls'} by {volume(result, abs(by))} under {name}"
                for name, by in change.items()
            )
            yield f"Ranked shortage has no price, so the net benefit leaves out that it {said}."
    missed = sum(per_run(result, name).fillna(0).values for name in missed_variables(result, "total_"))
    if np.any(missed) and (change := moved(np.asarray(missed))).size:
        yield f"A missed hard limit has no price, so the net benefit of {listed(change.index)} leaves that out."
    if "end_value" in result and (change := moved(result["end_value"].fillna(0).values)).size:
        yield f"The net benefit of {listed(change.index)} leaves out a change in the worth of the water left."
    if "run_discount_rate" in result and (others := unlike("run_discount_rate")):
        yield f"The net benefit of {listed(others)} means little, since the discount rate is not the base's."
    if others := unlike("foresight"):
        yield f"The net benefit of {listed(others)} counts a change of foresight as if the works had brought it."
    if "step_days" in result and (others := _of_another_span(result, built)):
        yield f"The net benefit of {listed(others)} means little, since the horizon is not the base's."
    elif "inflow" in result and (change := moved(result["inflow"].clip(min=0).sum(["time", "node"]).values)).size:
        yield (
            f"The net benefit of {listed(change.index)} counts a change of inflow too. To judge works in another "
            "future, make that future the base, with --policy."
        )
    if rates_of(result) == [0.0]:
        yield "Nothing is discounted, so a saving in the last year counts as much as capital now; set 'discount_rate'."


def _of_another_span(result: xr.Dataset, names: list[str]) -> list[str]:
    """Those of these policies whose horizon is longer or shorter than the base's by a week or more."""
    days = pd.Series(result["step_days"].sum("time").values, names_of(result, "policy"))
    return [name for name in names if abs(days[name] - days.iloc[0]) >= 7]
