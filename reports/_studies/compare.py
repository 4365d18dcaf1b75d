"""Policies side by side, each against the first."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.benefits import (
    BENEFIT_NOTE,
    BENEFIT_VARIABLES,
    benefit_findings,
    benefit_headings,
    benefits,
    has_capital,
)
from reports._analysis.joint_limit_runs import foremost_limits, policy_limit_findings, run_limits_table
from reports._analysis.joint_limit_words import limit_records
from reports._analysis.joint_limits import has_limits
from reports._analysis.measures import Measure, measures
from reports._analysis.restrictions import RESTRICTION_NOTE
from reports._analysis.runs import (
    RUN_VARIABLES,
    energy_columns,
    headings,
    in_brief,
    missed_limits,
    only_power,
    operation_columns,
    reasons_table,
    share_headings,
    stored_metrics,
    supply_columns,
    totals,
    totals_note,
)
from reports._analysis.table import Table
from reports._analysis.tables import metrics_table, series_tables
from reports._analysis.trigger_runs import policy_trigger_findings, run_triggers_table
from reports._analysis.trigger_words import triggers_summary
from reports._analysis.triggers import has_triggers
from reports._plots.policies import (
    plot_policies,
    plot_policy_benefit,
    plot_policy_energy,
    plot_policy_limits,
    plot_policy_reliability,
    plot_policy_storage,
    plot_policy_triggers,
)
from reports._result.dataset import names_of
from reports._result.variables import BEYOND, BEYOND_METRICS, METRICS
from reports._result.words import count, energy, listed, money, percent, volume
from reports._studies.study import Chart, Study

#: Two totals that differ by less than this share are the same.
SAME = 1e-9
#: Horizons that differ by less than this share, as by a part week, are equally long.
_SAME_SPAN = 0.005
_MEASURES = ["objective", "cost", "penalty", "shortage", "met", "reliability"]
#: The findings go through this many policies one by one.
_MOST_TOLD = 8
#: The most joint limits whose figure prints on one sheet.
_MOST_LIMITS = 30


def _totals(result: xr.Dataset) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each policy's totals, and their differences from the first's."""
    frame = totals(result).set_axis(pd.Index(names_of(result, "policy"), name="Policy"))
    measures = frame[_MEASURES + operation_columns(result) + energy_columns(result)]
    base = measures.iloc[0]
    change = measures - base
    return frame, change.mask(change.abs() <= SAME * base.abs(), 0.0)


def summary(result: xr.Dataset) -> dict[str, Any]:
    """For each policy what a single run gives, with its status and its differences from the base."""
    frame, change = _totals(result)
    policies, figures = {}, _MEASURES[:4] + energy_columns(result)
    figures += [name for name in operation_columns(result) if not name.endswith(BEYOND)]
    worth = benefits(result)
    for at, (name, row) in enumerate(frame.iterrows()):
        own = result.isel(policy=at)
        policies[name] = {
            "status": row["status"],
            **({"reason": row["reason"]} if row["reason"] else {}),
            **{key: row[key] for key in figures},
            **worth.iloc[at].to_dict(),
            **({"discount_rate": own["run_discount_rate"]} if "run_discount_rate" in own else {}),
            **({"ranked_shortage": own["ranked_shortage"]} if "ranked_shortage" in own else {}),
            **{key: own[key].item() or None for key in ("solver", "foresight", "optimality") if key in own},
            **({"rounds": int(own["rounds"])} if "rounds" in own and own["rounds"].notnull() else {}),
            "difference": change.iloc[at][figures].to_dict(),
            "demands": _demands(own) if row["status"] == "solved" else {},
            **({"limits": limit_records(own)} if has_limits(result) else {}),
            **triggers_summary(own),
        }
    return {"policies": policies}


def _demands(own: xr.Dataset) -> dict[str, Any]:
    volumes = "required", "delivered", "shortage", "restricted", "failed"
    columns = {name: own[f"total_{name}"].values for name in volumes if f"total_{name}" in own}
    columns |= {name: own[name].values for name in METRICS | BEYOND_METRICS if name in own}
    frame = pd.DataFrame(columns, names_of(own, "demand"))
    return frame.dropna(subset="required").to_dict("index")


def findings(result: xr.Dataset) -> Iterator[str]:
    """Which policy does best, what each one changes and for whom, and which have no plan."""
    frame, change = _totals(result)
    base, planned = frame.iloc[0], frame[frame["status"] == "solved"]
    if len(frame) == 1:
        yield "There is no policy to set beside the base; add some under 'policies'."
    if base["status"] == "solved":
        yield _as_it_is(result, base)
    if "step_days" in result and len(planned):
        days = pd.Series(result["step_days"].sum("time").values, frame.index)[planned.index]
        alike = np.isclose(days, days.iloc[0], rtol=_SAME_SPAN)
        if not alike.all():
            yield (
                f"The totals of {listed(days.index[~alike])} cover a longer or shorter time than those of "
                f"{days.index[0]}, so judge by the shares and not by the differences."
            )
        planned = planned[alike]
    yield from _best(result, planned)
    changed = [name for name in planned.index if name != frame.index[0]] if base["status"] == "solved" else []
    told = measures(result, planned["objective"], "shortage", "failed", "energy", "firm_energy", "objective")
    for name in changed[:_MOST_TOLD]:
        yield _effect(result, name, change.loc[name], base, told)
    if len(changed) > _MOST_TOLD:
        yield f"The tables have {count(len(changed) - _MOST_TOLD, 'more policy', 'more policies')}."
    yield from benefit_findings(result)
    yield from policy_trigger_findings(result)
    yield from policy_limit_findings(result)
    for name, row in frame[frame["status"] != "solved"].iterrows():
        verdict = "the solver failed" if row["status"] == "failed" else f"the basin is {row['status']}"
        yield f"Under {name} {verdict}: {in_brief(row['reason'])}"
    yield from missed_limits(result, "policy", "policies")


def _as_it_is(result: xr.Dataset, base: pd.Series) -> str:
    short = f"is short by {volume(result, base['shortage'])}" if base["shortage"] else "has no shortage"
    if base.get("restricted"):
        short += f" ({volume(result, base['restricted'])} of it cut by plan)"
    if not energy_columns(result):
        return f"As it is, the basin {short}, and its cost and penalty come to {money(result, base['objective'])}."
    made = f"makes {energy(base['energy'])}" if base["energy"] else "makes no energy"
    if base["firm_energy"] > 0:
        made += f", with a firm energy of {energy(base['firm_energy'])} a year"
    (net,) = measures(result, base[["objective"]], "objective")
    state = made if only_power(result) else f"{short} and {made}"
    return f"As it is, the basin {state}. Its {net.words} is {net.amount(net.sign * base['objective'])}."


def _best(result: xr.Dataset, planned: pd.DataFrame) -> Iterator[str]:
    """The policies that do best by each measure, unless all do."""
    judged = "objective", "shortage", "failed", "energy", "firm_energy", "firm_power"
    for measure in measures(result, planned["objective"], *judged):
        values = (measure.sign * planned[measure.column]).dropna()
        top, extreme = (values.max(), "greatest") if measure.more_is_better else (values.min(), "least")
        best = values.index[np.isclose(values, top, rtol=SAME, atol=0)]
        if len(best) < len(values):
            yield f"The {measure.words} is {extreme} under {listed(best)}: {measure.amount(top)}."


def _effect(result: xr.Dataset, name: str, change: pd.Series, base: pd.Series, told: list[Measure]) -> str:
    parts = []
    for measure in told:
        if measure.column == "failed" and not change["restricted"]:  # It would only repeat the shortage.
            continue
        if (by := measure.sign * change[measure.column]) and np.isfinite(by):
            share = f" ({percent(abs(by) / start)})" if (start := measure.sign * base[measure.column]) > 0 else ""
            parts.append(f"{measure.words} {'rises' if by > 0 else 'falls'} by {measure.amount(abs(by))}{share}")
    if not parts:
        same = listed(f"the {'total ' * (measure.column == 'shortage')}{measure.words}" for measure in told)
        return f"Under {name}, {same} stay the same."
    text = f"Under {name}, {listed(parts)}"
    short = result["total_shortage"].fillna(0)
    gap = (short.sel(policy=name) - short.isel(policy=0)).values
    if gap.size > 1 and change["shortage"]:
        most = int(np.argmax(gap * np.sign(change["shortage"])))
        text += f"; the shortage {'grows' if gap[most] > 0 else 'shrinks'} most for {names_of(result, 'demand')[most]}"
    return f"{text}."


def tables(result: xr.Dataset) -> Iterator[Table]:
    """Totals and their differences, the policies in words, each demand's metrics, and then every series."""
    frame, change = _totals(result)
    words = headings(result)
    shares = share_headings(result)
    shown = supply_columns(result) + energy_columns(result)
    status = ["status"] if (frame["status"] != "solved").any() else []
    main, note = frame[shown + status].rename(columns=words), totals_note(result)
    if has_capital(result):
        after, worth = shown.index("objective") + 1, benefits(result).rename(columns=benefit_headings(result))
        main, note = pd.concat([main.iloc[:, :after], worth, main.iloc[:, after:]], axis=1), f"{note} {BENEFIT_NOTE}"
    yield Table("policies", "Policies", main, note, shares, terminal=True)
    if len(frame) > 1 and frame["status"].iloc[0] == "solved":
        differences = change[shown].iloc[1:].dropna(how="all").rename(columns=words)
        note = "" if only_power(result) else "Shares differ by percentage points."
        yield Table("differences", f"Difference from {frame.index[0]}", differences, note, shares, terminal=True)
    if status:
        yield reasons_table(frame, "Policies with no plan")
    if "policy_description" in result.coords and any(described := names_of(result, "policy_description")):
        yield Table(
            "descriptions",
            "What the policies do",
            pd.DataFrame({"Description": described}, frame.index).query("Description != ''"),
        )
    if result.sizes.get("demand"):
        table = metrics_table(stored_metrics(result).drop_vars(list(BEYOND_METRICS), errors="ignore"))
        yield Table(table.name, table.title, table.frame.dropna(how="all"), table.note, table.shares)
    if "total_restricted" in result:
        yield _restrictions_table(result)
    if has_triggers(result):
        yield run_triggers_table(result, shown=True)
    if has_limits(result):
        yield run_limits_table(result, shown=True)
    if "time" in result.dims:
        yield from series_tables(result)


def _restrictions_table(result: xr.Dataset) -> Table:
    words = {f"total_{name}": headings(result)[name] for name in ("restricted", "failed")}
    shares = {name: name.replace("_", " ").capitalize() for name in BEYOND_METRICS}
    frame = result[[*words, *shares]].reset_coords(drop=True).to_dataframe(["policy", "demand"]).dropna(how="all")
    frame = frame.rename(columns=words | shares).rename_axis(index=str.capitalize)
    return Table("restrictions", "Restrictions and failures", frame, RESTRICTION_NOTE, list(shares.values()))


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The figures that these policies have something to show in."""
    yield Chart("policies", "Policies side by side", plot_policies)
    if has_capital(result) and result["net_benefit"].notnull().any():
        yield Chart("net_benefit", "Is the capital repaid?", plot_policy_benefit, BENEFIT_NOTE)
    if energy_columns(result):
        yield Chart("energy", "Hydropower", plot_policy_energy, "Firm energy is the least of any whole water year.")
    if result.sizes.get("demand"):
        note = "The share of steps in which each demand is met in full."
        yield Chart("reliability", "Reliability of each demand", plot_policy_reliability, note)
    if "total_restricted" in result:
        note = "The share of steps in which each demand gets all that the restrictions leave it."
        plot = partial(plot_policy_reliability, beyond_restrictions=True)
        yield Chart(f"reliability{BEYOND}", "Reliability beyond restrictions", plot, note)
    if has_triggers(result):
        note = "The share of water years in which each trigger acts. A dash marks a policy without it."
        yield Chart("triggers", "How often the triggers act", plot_policy_triggers, note)
    if binding := foremost_limits(result):
        note = "The share of its own years, or else of the steps, in which each limit binds."
        shown = binding[:_MOST_LIMITS] if result.sizes["limit"] > _MOST_LIMITS else None
        if shown:
            note += f" Only {len(shown)} of the {result.sizes['limit']:,} are shown: those that differ most."
        yield Chart("limits", "How often the joint limits bind", partial(plot_policy_limits, limits=shown), note)
    if result.sizes.get("reservoir"):
        yield Chart("storage", "Water in store", plot_policy_storage, "All reservoirs together.")


STUDY = Study("Policies compared", summary, findings, tables, charts, RUN_VARIABLES | BENEFIT_VARIABLES)
