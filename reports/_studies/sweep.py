"""A sweep: a run for every combination of the things varied."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.joint_limit_runs import (
    foremost_limits,
    limit_spread_table,
    run_limits_table,
    sweep_limit_findings,
    sweep_limits_summary,
)
from reports._analysis.joint_limits import has_limits
from reports._analysis.measures import Measure, measures
from reports._analysis.runs import (
    RUN_VARIABLES,
    energy_columns,
    headings,
    in_brief,
    missed_limits,
    objective_heading,
    only_power,
    operation_columns,
    per_run,
    reasons_table,
    run_dims,
    share_headings,
    solved,
    stored_metrics,
    supply_columns,
    totals,
    totals_note,
)
from reports._analysis.table import Table
from reports._analysis.tables import metrics_table
from reports._analysis.trigger_runs import (
    run_triggers_table,
    sweep_trigger_findings,
    sweep_triggers_summary,
    trigger_spread_table,
)
from reports._analysis.triggers import has_triggers
from reports._plots.sweeps import ensemble_dims, plot_fan, plot_response, value_text
from reports._result.dataset import names_of
from reports._result.words import count, listed
from reports._studies.study import Chart, Study

#: The summary gives the reasons of this many runs. The result and `runs.csv` hold all.
_MOST_FAILURES = 100
#: How many joint limits get figures of their response, how many a fan, and how many triggers a response.
_RESPONSES, _FANS, _TRIGGERS = 2, 12, 3
#: The summary's keys for these totals. Its `failed` is the count of runs with no plan.
_JSON_KEYS = {"restricted": "restricted", "failed": "total_failed", "end_value": "end_value"}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The counts, what was varied, and the totals as lists nested in the order of `dimensions`."""
    frame, dims = totals(result), run_dims(result)
    failed = frame[frame["status"] != "solved"]
    failures = [
        {"run": dict(zip(dims, labels, strict=True)), "status": row["status"], "reason": row["reason"]}
        for labels, row in failed.head(_MOST_FAILURES).iterrows()
    ]
    return {
        "runs": len(frame),
        "failed": len(failed),
        "dimensions": {dim: result[dim].values for dim in dims},
        **{
            name: frame[name].values.reshape(result["status"].shape)
            for name in ("objective", "cost", "penalty", "shortage", *energy_columns(result))
        },
        **({"run_optimality": result["optimality"].where(solved(result), None)} if "optimality" in result else {}),
        **{
            _JSON_KEYS[name]: frame[name].values.reshape(result["status"].shape)
            for name in operation_columns(result)
            if name in _JSON_KEYS
        },
        **({"run_discount_rate": result["run_discount_rate"]} if "run_discount_rate" in result else {}),
        **sweep_triggers_summary(result),
        **sweep_limits_summary(result),
        "failures": failures,
    }


def findings(result: xr.Dataset) -> Iterator[str]:
    """How far the outcomes range, what drives them, who is short, and which runs have no plan."""
    frame = totals(result)
    planned, failed = frame[frame["status"] == "solved"], frame[frame["status"] != "solved"]
    if len(planned):
        short = planned["shortage"]
        if short.any():
            yield f"There is a shortage in {np.count_nonzero(short):,} of {count(len(planned), 'plan')}."
        elif not only_power(result):
            yield f"No demand is short in {'the' if len(planned) == 1 else 'any of the'} {count(len(planned), 'plan')}."
        yield from _ranges(result, planned)
        for measure in measures(result, planned["objective"], "shortage", "energy"):
            if planned[measure.column].any():
                yield from _drivers(result, measure)
        if short.any():
            yield from _worst_served(result)
        yield from sweep_trigger_findings(result)
        yield from sweep_limit_findings(result)
    if len(failed):
        first = f"The first is {_run(result, failed.index[0])}: {in_brief(failed['reason'].iloc[0])}"
        yield f"There is no plan in {len(failed):,} of {count(len(frame), 'run')}, which the figures leave out. {first}"
    if "step_days" in result:
        yield "The runs differ in their horizon or their step, so their totals need not cover the same time."
    yield from missed_limits(result, "run")


def _run(result: xr.Dataset, labels: Any) -> str:
    return ", ".join(_setting(result, dim, label) for dim, label in zip(run_dims(result), labels, strict=True))


def _setting(result: xr.Dataset, dim: str, label: Any) -> str:
    """One of the things varied with its value in a run, as in "policy dry"."""
    sign = {"scale": " ×", "set": " ="}.get(result[dim].attrs.get("varied", ""), "")
    return f"{_name(dim)}{sign} {value_text(label)}"


def _name(dim: str) -> str:
    return "start year" if dim == "start_year" else dim


def _ranges(result: xr.Dataset, planned: pd.DataFrame) -> Iterator[str]:
    """The spread of each total, and its worst run."""
    columns = ["shortage", "failed", "energy", "firm_energy", "revenue"]
    # With no other costs or penalties, the net gain would only repeat the revenue.
    if "revenue" not in planned or not np.allclose(planned["revenue"], -planned["objective"], rtol=1e-9, atol=0):
        columns.append("objective")
    last = None
    for column, words, amount, more_is_better, sign in measures(result, planned["objective"], *columns):
        values = sign * planned[column].dropna()
        if not values.any():
            yield from ["The turbines make no energy."] * (column == "energy")
            if column == "failed" and planned["shortage"].any():
                yield "All of the shortage is cut by plan: nothing fails beyond the restrictions."
        elif amount(values.min()) == amount(values.max()):
            yield f"The {words} is {amount(values.max())} throughout."
        else:
            extreme, worst = ("least", values.idxmin()) if more_is_better else ("greatest", values.idxmax())
            where, last = "in the same run" if worst == last else f"with {_run(result, worst)}", worst
            yield (
                f"The {words} ranges from {amount(values.min())} to {amount(values.max())}, with a median of "
                f"{amount(values.median())}. It is {extreme} {where}."
            )


def _drivers(result: xr.Dataset, measure: Measure) -> Iterator[str]:
    """Which of several things varied moves a total most, judged between runs that differ in nothing else."""
    total, swings = per_run(result, f"total_{measure.column}"), {}
    for dim in run_dims(result):
        comparable = solved(result).sum(dim) > 1
        if comparable.any():
            swing = total.fillna(-np.inf).max(dim) - total.fillna(np.inf).min(dim)
            swings[dim] = float(swing.values[comparable.values].mean())
    if len(swings) > 1:
        order = sorted(swings, key=swings.__getitem__, reverse=True)
        effects = listed(f"{measure.amount(swings[dim])} across {_name(dim)}" for dim in order)
        yield f"With all else the same, the {measure.words} changes on average by {effects}."


def _worst_served(result: xr.Dataset) -> Iterator[str]:
    failing = (result["time_reliability"] < 1).sum(run_dims(result)).values
    if failing.size > 1 and failing.any():
        names = np.array(names_of(result, "demand"))
        text = f"Short most often: {listed(names[failing == failing.max()])}, in {count(failing.max(), 'plan')}."
        yield text + (f" Never short: {listed(names[failing == 0])}." if not failing.all() else "")


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The spread of the totals, each run, and each demand's metrics. The series are too many for any table."""
    frame, words = totals(result), headings(result)
    planned, shares = frame[frame["status"] == "solved"], share_headings(result)
    if len(planned) > 1:
        levels = {"Least": 0, "10%": 0.1, "Median": 0.5, "90%": 0.9, "Greatest": 1}
        spread = planned[supply_columns(result) + energy_columns(result)].quantile(list(levels.values()))
        spread = spread.set_axis(pd.Index(list(levels), name="Of all plans")).rename(columns=words)
        note = f"Each column is ranked on its own. {totals_note(result)}"
        yield Table("spread", "The range of outcomes", spread, note, shares, terminal=True)
    if has_triggers(result):
        yield trigger_spread_table(result)
        yield run_triggers_table(result, shown=False)
    if has_limits(result):
        yield limit_spread_table(result)
        yield run_limits_table(result, shown=False)
    if len(planned) < len(frame):
        yield reasons_table(frame, "Runs with no plan")
    unsaid = ["cost", "penalty", "shortage", "met", "reliability"] * only_power(result)
    runs = frame.drop(columns=["reason", *unsaid, *["status"] * (len(planned) == len(frame))]).rename(columns=words)
    yield Table("runs", "Every run", runs, shares=shares)
    if result.sizes.get("demand"):
        table = metrics_table(stored_metrics(result))
        yield Table(table.name, table.title, table.frame, table.note, table.shares, page=False)


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The response of shortage, cost and energy to what was varied, and fans of the series over all runs."""
    if not solved(result).any():
        return
    ensemble = ensemble_dims(result)
    averaged = ensemble and len(ensemble) < len(run_dims(result))
    note = "Each value is the mean over the ensemble's members that have a plan." if averaged else ""
    if not energy_columns(result) or per_run(result, "total_shortage").fillna(0).any():
        yield Chart("response", "Total shortage", plot_response, note)
    for name, title, variable in (
        ("response_restricted", "Shortage cut by plan", "total_restricted"),
        ("response_failed", "Shortage beyond restrictions", "total_failed"),
        ("response_cost", objective_heading(result), "objective"),
        ("response_energy", "Total energy", "total_energy"),
        ("response_firm_energy", "Firm energy", "firm_energy"),
        ("response_revenue", "Revenue", "total_revenue"),
    ):
        if per_run(result, variable).fillna(0).any():
            yield Chart(name, title, partial(plot_response, variable=variable), note)
    yield from _trigger_charts(result, note)
    binding = foremost_limits(result)
    for at, limit in enumerate(binding[:_RESPONSES], start=1):
        for stem, title, variable in (
            ("response_binding", f"How often {limit} binds", "binding_share"),
            ("response_worth", f"The worth of one more unit of {limit}", "unit_worth"),
        ):
            values = result[variable].sel(limit=limit).fillna(0).where(solved(result))
            if not np.isclose(values.min(), values.max(), atol=0):
                plot = partial(_of_limits, partial(plot_response, variable=variable), [limit])
                yield Chart(f"{stem}_{at}", title, plot, note)
    if "time" in result.dims and solved(result).sum() > 1:
        note = "The spread over all runs that have a plan."
        if result.sizes["reservoir"]:
            yield Chart("fan", "Storage", plot_fan, note)
        if per_run(result, "total_shortage").fillna(0).any():
            yield Chart("fan_shortage", "Shortage over time", partial(plot_fan, variable="shortage"), note)
        if per_run(result, "total_energy").fillna(0).any():
            yield Chart("fan_energy", "Energy over time", partial(plot_fan, variable="energy"), note)
        if has_limits(result):
            shown = list(dict.fromkeys([*binding, *names_of(result, "limit")]))[:_FANS]
            if len(shown) < result.sizes["limit"]:
                note += f" These are {_FANS} of the {result.sizes['limit']:,} limits: those whose binding differs most."
            plot = partial(_of_limits, partial(plot_fan, variable="limit_use"), shown)
            yield Chart("fan_limits", "Use of the joint limits", plot, note)


def _trigger_charts(result: xr.Dataset, note: str) -> Iterator[Chart]:
    """The response of the first triggers that act more often in some plans than in others."""
    if not has_triggers(result):
        return
    shares = result["acting_year_share"].fillna(0).where(solved(result))
    differs = (shares.max(run_dims(result)) > shares.min(run_dims(result))).values
    for number, at in enumerate(np.flatnonzero(differs)[:_TRIGGERS], start=1):
        title = f"How often {names_of(result, 'trigger')[at]} acts"
        yield Chart(f"response_trigger_{number}", title, partial(_of_trigger, at), note)


def _of_trigger(at: int, result: xr.Dataset) -> Any:
    return plot_response(result.isel(trigger=[at]), variable="acting_year_share")


def _of_limits(plot: Callable[[xr.Dataset], Any], limits: list[str], result: xr.Dataset) -> Any:
    return plot(result.sel(limit=limits))


STUDY = Study("A sweep", summary, findings, tables, charts, RUN_VARIABLES)
