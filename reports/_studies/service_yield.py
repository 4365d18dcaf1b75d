"""The yield at a level of service: the factor, what binds it, and the run that confirms it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis import plan_tables
from reports._analysis.limits import missed_limits
from reports._analysis.metrics import failing_fraction
from reports._analysis.table import Table
from reports._analysis.tables import series_tables
from reports._plots.service import plot_service, plot_yield_reliability
from reports._plots.style import with_unit
from reports._result.dataset import names_of
from reports._result.variables import Variable
from reports._result.words import count, how_often, listed, percent, volume
from reports._studies import run
from reports._studies.firm_yield import YEARLY
from reports._studies.study import Chart, Study

VARIABLES = {
    "factor": Variable((), "1", "largest multiple of the demand found to give the level of service"),
    "annual_volume": Variable((), YEARLY, "yield in a mean year, before restrictions"),
    "annual_demand": Variable((), YEARLY, "the demand as given, in a mean year"),
    "required_reliability": Variable((), "1", "least share of steps without shortage beyond restrictions"),
    "reliability": Variable((), "1", "share of steps without shortage beyond restrictions"),
    "allowed_failures": Variable((), "1", "steps that may fail", dtype=np.int32),
    "reliability_binds": Variable((), "1", "whether too many steps fail just above the yield", dtype=bool),
    "failing": Variable(("time",), "1", "whether the demand is short beyond its restrictions", dtype=bool),
    "trigger_cap": Variable(("trigger",), "1", "greatest share of water years in which the trigger may act"),
    "allowed_years": Variable(("trigger",), "1", "water years in which the trigger may act", dtype=np.int32),
    "acting_years": Variable(("trigger",), "1", "water years in which the trigger acts", dtype=np.int32),
    "cap_binds": Variable(("trigger",), "1", "whether the trigger acts too often just above the yield", dtype=bool),
    "service_factor": Variable(("service",), "1", "largest multiple of the demand found at this reliability"),
    "service_volume": Variable(("service",), YEARLY, "yield in a mean year at this reliability"),
    "trial_reliability": Variable(("trial",), "1", "share of steps without shortage beyond restrictions"),
    "trial_years": Variable(("trial", "trigger"), "1", "water years in which the trigger acts", dtype=np.int32),
    "trial_meets": Variable(("trial",), "1", "whether the run gives the level of service", dtype=bool),
}
LABELS = {"service": ("service", "reliability that is asked for"), "trial": ("trial", "factor that was run")}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The yield, each requirement with whether it binds, what the search saw, and the curve."""
    keys = {"service": "reliability", "service_factor": "factor", "service_volume": "annual_volume"}
    curve = {key: result[name].values for name, key in keys.items() if name in result.variables}
    found = {
        "demand": result.attrs["firm_demand"],
        "factor": result["factor"].item(),
        "annual_volume": result["annual_volume"].item(),
        "reliability": {
            "required": result["required_reliability"].item(),
            "reached": result["reliability"].item(),
            "failures": int(result["failing"].sum()),
            "allowed": result["allowed_failures"].item(),
            "steps": result.sizes["time"],
            "binds": result["reliability_binds"].item(),
        },
        "triggers": _triggers(result),
        "water_years": _years(result),
        "runs": result.sizes["trial"],
        "monotonic": _is_monotonic(result),
        "smaller_factors_that_fail": _smaller_failures(result),
        "reliability_curve": pd.DataFrame(curve).to_dict("records"),
    }
    return found | ({"missed": [miss._asdict() for miss in misses]} if (misses := missed_limits(result)) else {})


def _years(result: xr.Dataset) -> int:
    return np.unique(result["water_year"].values).size


def _triggers(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    keys = {"cap": "trigger_cap", "years": "acting_years", "allowed": "allowed_years", "binds": "cap_binds"}
    names = names_of(result, "trigger") if "trigger_cap" in result else []
    return {own: {key: result[name].values[at].item() for key, name in keys.items()} for at, own in enumerate(names)}


def _is_monotonic(result: xr.Dataset) -> bool:
    """Whether no run did better, in anything that is required, than one at a smaller factor."""
    better = np.diff(result["trial_reliability"].values) > 0
    if "trigger_cap" in result:
        better |= (np.diff(result["trial_years"].values[:, result["trigger_cap"].notnull().values], axis=0) < 0).any(1)
    return not better.any()


def _smaller_failures(result: xr.Dataset) -> list[float]:
    factors = result["trial"].values
    return [float(one) for one in factors[(factors < result["factor"].item()) & ~result["trial_meets"].values]]


def _factor(value: Any) -> str:
    """In full, since one that is rounded up may fail."""
    return np.format_float_positional(float(value), trim="-")


def _asked(share: Any) -> str:
    return f"{100 * float(share):.8g}%"


def findings(result: xr.Dataset) -> Iterator[str]:
    """The yield, what binds it, how far to trust it, and what it leaves out."""
    name, step, steps = result.attrs["firm_demand"], result.attrs["step"], result.sizes["time"]
    triggers = _triggers(result)
    capped = [own for own, one in triggers.items() if not np.isnan(one["cap"])]
    level = f"{_asked(result['required_reliability'])} reliability"
    if capped:
        caps = listed(f"{own} in at most {_asked(triggers[own]['cap'])}" for own in capped)
        level += f", with {caps} of water years,"
    if result["factor"] > 0:
        yield (
            f"The yield of {name} at {level} is {volume(result, result['annual_volume'])} a year: a factor of "
            f"{_factor(result['factor'])} on its demand of {volume(result, result['annual_demand'])} a year."
        )
    else:
        yield f"The yield of {name} at {level} is zero: no factor above 0 was found to give that service."
    yield _what_binds(result)
    if smaller := _smaller_failures(result):
        factors = result["trial"].values
        safe = factors[factors < smaller[0]]
        which = _factor(smaller[0]) + f" the least, {_factor(smaller[-1])} the greatest" * (len(smaller) > 1)
        yield (
            f"A smaller demand is not always safe: the service fails at {count(len(smaller), 'smaller factor')} "
            f"({which})." + (f" It holds in every run up to {_factor(safe[-1])}." if safe.size else "")
        )
    if not _is_monotonic(result):
        yield (
            "The service does not fall steadily as the demand rises. The yield is the largest factor that gave it in "
            f"{count(result.sizes['trial'], 'run')}, and a narrow range of larger ones may give it too."
        )
    own = result.sel(demand=name)
    if result["factor"] > 0:
        failures, beyond = int(result["failing"].sum()), " beyond its restrictions" * ("restricted" in result)
        when = f"is short{beyond} {how_often(failures, steps, step)}" if failures else f"is never short{beyond}"
        yield f"In the run that confirms the yield, {name} {when}."
        if "restricted" in result and (cut := own["restricted"].fillna(0).values).any():
            yield (
                f"Restrictions, which are not failures, cut it {how_often(int((cut > 0).sum()), steps, step)}, by "
                f"{percent(cut.sum() / own['required'].values.sum())} of all that it asks for."
            )
        if idle := int((own["required"] == 0).sum()):
            yield f"It asks for nothing {how_often(idle, steps, step)}, which count as met."
    short = failing_fraction(result["required"].values, result["shortage"].values).sum(axis=0) > 0
    if others := [
        other for other, fails in zip(names_of(result, "demand"), short, strict=True) if fails and other != name
    ]:
        total = volume(result, result["shortage"].sel(demand=others).sum())
        yield f"Other demands go short, by {total} in all, which does not count against the yield: {listed(others)}."
    if misses := missed_limits(result):
        which = listed(f"the {miss.limit} of {miss.item} in {count(miss.steps, step)}" for miss in misses)
        yield f"The run misses hard limits, which does not count against the yield: {which}."


def _what_binds(result: xr.Dataset) -> str:
    above = result.isel(trial=int(np.searchsorted(result["trial"].values, result["factor"].item(), "right")))
    steps, names, faults = result.sizes["time"], [], []
    if result["reliability_binds"]:
        failures = round((1 - above["trial_reliability"].item()) * steps)
        names.append("the reliability")
        faults.append(
            f"the demand fails {how_often(failures, steps, result.attrs['step'])} "
            f"({result['allowed_failures'].item():,} allowed)"
        )
    for at, (name, one) in enumerate(_triggers(result).items()):
        if one["binds"]:
            often = how_often(above["trial_years"].values[at], _years(result), "water year")
            names.append(f"the cap on {name}")
            faults.append(f"{name} acts {often} ({one['allowed']:,} allowed)")
    return f"What binds is {listed(names)}: at a factor of {_factor(above['trial'])}, {listed(faults)}."


def tables(result: xr.Dataset) -> Iterator[Table]:
    """The yield, its requirements, the curve and every run, and then the plan at the yield."""
    heading = with_unit("Yield", result["annual_volume"])
    row = {"Demand": result.attrs["firm_demand"], "Factor": result["factor"].item()}
    yield Table("yield", "Yield", pd.DataFrame([row | {heading: result["annual_volume"].item()}]))
    yield _service_table(result)
    if "service" in result.dims:
        columns = {"Reliability": "service", "Factor": "service_factor", heading: "service_volume"}
        frame = pd.DataFrame({words: result[name].values for words, name in columns.items()})
        note = (
            "Any caps on triggers hold in every row. The rows other than the yield are found to 0.1%, without a scan."
        )
        yield Table("reliability_curve", "Yield against reliability", frame, note, ["Reliability"], terminal=True)
    runs = {"Factor": result["trial"].values, "Reliability": result["trial_reliability"].values}
    runs |= {f"Years of {name}": result["trial_years"].values[:, at] for at, name in enumerate(_triggers(result))}
    runs["Gives the service"] = np.where(result["trial_meets"].values, "yes", "no")
    yield Table("runs", "Every factor that was run", pd.DataFrame(runs), shares=["Reliability"], page=False)
    if not (missed := plan_tables.missed_table(result)).frame.empty:
        yield missed
    supply = plan_tables.demands_table(result)
    yield replace(supply, title="Supply at the yield", note="Shortage includes what restrictions cut.")
    yield from series_tables(result)


def _service_table(result: xr.Dataset) -> Table:
    steps, years, failures = result.sizes["time"], _years(result), int(result["failing"].sum())
    event = f"{result.attrs['step'].capitalize()}s in which {result.attrs['firm_demand']} fails"
    rows = [(event, failures, result["allowed_failures"].item(), steps, result["reliability_binds"].item())]
    rows += [
        (f"Water years in which {name} acts", one["years"], one["allowed"], years, one["binds"])
        for name, one in _triggers(result).items()
    ]
    frame = pd.DataFrame(rows, columns=["Count", "At the yield", "Allowed", "Out of", "Binds"])
    frame.insert(4, "Share", frame["At the yield"] / frame["Out of"])
    frame["Binds"] = np.where(frame["Binds"], "yes", "no")
    note = "A step fails if it is short beyond its restrictions. A part year counts as a water year."
    return Table("service", "Level of service", frame, note, ["Share"], terminal=True)


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The curve, and the run at the yield."""
    if "service" in result.dims:
        note = "Each small mark is one run, at the service that it reached. The demand is that before restrictions."
        yield Chart("reliability_curve", "Yield against reliability", plot_yield_reliability, note)
    shown = "storage", "triggers", "supply", "limits"
    yield from (chart for chart in run.charts(result) if chart.name.startswith(shown))
    if result["failing"].any() or ("triggered" in result and result["triggered"].any()):
        yield Chart("service", f"Failures{' and triggers' * ('triggered' in result)} at the yield", plot_service)


STUDY = Study("Yield at a level of service", summary, findings, tables, charts, VARIABLES, LABELS)
