"""The works that are best over many futures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from reports._analysis.built_file import built_files
from reports._analysis.works import options_of, outcomes, regrets
from reports._analysis.works_tables import tables
from reports._analysis.works_words import findings, running_costs
from reports._plots.works import plot_nearby_sizes, plot_net_benefit, plot_own_sizes, plot_regret, plot_works
from reports._result.dataset import names_of
from reports._result.variables import Variable
from reports._studies.study import Chart, Study

_MONEY, _VOLUME = "{currency}", "{volume}"
_OF_PLANS = {
    "objective": (_MONEY, "cost plus penalty"),
    "shortage": (_VOLUME, "shortage of all demands"),
    "ranked_shortage": (_VOLUME, "shortage of the demands that have a rank"),
    "missed": (_VOLUME, "volume by which hard limits are missed"),
    "end_value": (_MONEY, "worth of the water left"),
}
#: Sizes are in each option's own unit. Money is present value, and NaN stands for no plan.
VARIABLES = {
    "size": Variable(("option",), "", "size to build"),
    "up_to": Variable(("option",), "", "largest size"),
    "option_capital": Variable(("option",), _MONEY, "capital cost of the size to build"),
    "option_cost": Variable(("option",), _MONEY, "cost of the largest size, not discounted"),
    "option_fixed_cost": Variable(("option",), _MONEY, "cost of building any, not discounted"),
    "break_even": Variable(("option",), "1", "factor on an unbuilt option's costs under which it would be chosen"),
    "nearby_size": Variable(("option", "point"), "", "size near that which is chosen"),
    "nearby_total": Variable(("option", "point"), _MONEY, "capital plus mean objective, less any end value"),
    "nearby_ranked_shortage": Variable(("option", "point"), _VOLUME, "mean shortage of all ranks"),
    **{
        f"{prefix}_{name}{suffix}": Variable(("future",), unit, f"{meaning}, {how}, {works}")
        for prefix, how in (("future", "with perfect foresight"), ("operated", "as the scenario is run"))
        for suffix, works in (("", "with the works"), ("_unbuilt", "with nothing built"))
        for name, (unit, meaning) in _OF_PLANS.items()
    },
    "net_benefit": Variable(("future",), _MONEY, "objective saved by the works, less their capital"),
    "operated_net_benefit": Variable(("future",), _MONEY, "net benefit as the scenario is run"),
    "own_size": Variable(("future", "option"), "", "size that would be best if the future were certain"),
    "own_capital": Variable(("future",), _MONEY, "capital cost of the future's own best sizes"),
    "regret": Variable(("future",), _MONEY, "total with the chosen sizes less that with the future's own best"),
    "trial_total": Variable(("trial",), _MONEY, "least total found so far"),
    "trial_bound": Variable(("trial",), _MONEY, "bound that no total passes"),
}
LABELS = {
    "option": ("option", "option"),
    "option_expands": ("option", "capacity to which the size is added"),
    "option_unit": ("option", "unit of the option's sizes"),
    "option_from": ("option", "first step in service"),
    "future": ("future", "future"),
}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The sizes and the two bounds, and each future's figures under `by_future`, as lists in the order of `futures`."""
    notes, options = result.attrs, options_of(result)
    found = {
        "finished": bool(notes["finished"]),
        "sizes": {one.name: one.size for one in options},
        "size_units": {one.name: one.unit for one in options},
        "option_capital": {one.name: one.capital for one in options},
        **{key: notes[key] for key in ("capital", "objective", "lower_bound")},
        **{key: notes[key] for key in ("operated_objective", "budget") if key in notes},
    }
    if "break_even" in result:
        found["break_even"] = {one.name: one.break_even for one in options if not one.size}
    found["futures"] = names_of(result, "future")
    found["by_future"] = {name: own for name, own in result.data_vars.items() if own.dims == ("future",)}
    return found | {"findings": list(findings(result))}


def charts(result: xr.Dataset) -> Iterator[Chart]:
    """The works, what they gain, and what other sizes would do."""
    builds = bool(result["size"].any())
    yield Chart("works", "What to build" if result.attrs["finished"] else "The best sizes found", plot_works)
    title = "Net benefit and shortage" + " in each future" * (result.sizes["future"] > 1)
    if builds and outcomes(result):
        note = f"Net benefit is what the works save in {running_costs(result)}, less their capital cost."
        yield Chart("net_benefit", title, plot_net_benefit, note)
    if builds and outcomes(result, operated=True):
        note = (
            "The same works, run with the scenario's own triggers, foresight and sharing. With limited foresight a "
            "hard limit may be missed, which these figures do not count; a warning then says so."
        )
        yield Chart("operated_net_benefit", f"{title}, as operated", partial(plot_net_benefit, operated=True), note)
    if (regret := regrets(result)) is not None and np.nan_to_num(regret).any():
        note = "Regret is how much more a future costs with this choice than with the works that suit it best."
        yield Chart("regret", "The price of not knowing the future", plot_regret, note)
        yield Chart("own_sizes", "What would be built if each future were certain", plot_own_sizes)
    if builds and "nearby_size" in result:
        note = "One size changes at a time. The less cost that adds, the less the exact size matters."
        if ((result["option_fixed_cost"] > 0) & (result["size"] > 0)).any():
            note += " A point at 0 stands apart where building none also saves a fixed cost."
        yield Chart("nearby", "Total cost around each chosen size", plot_nearby_sizes, note)


STUDY = Study("What to build", summary, findings, tables, charts, VARIABLES, LABELS, built_files)
