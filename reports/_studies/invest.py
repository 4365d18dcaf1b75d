"""The works that are best over many futures."""

from reports._result.variables import Variable
from reports._studies.study import Study

_MONEY, _VOLUME = "{currency}", "{volume}"
_OF_PLANS = {
    "objective": (_MONEY, "cost plus penalty"),
    "shortage": (_VOLUME, "shortage of all demands"),
    "ranked_shortage": (_VOLUME, "shortage of the demands that have a rank"),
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

STUDY = Study("What to build", lambda _: {}, lambda _: (), lambda _: (), lambda _: (), VARIABLES, LABELS)
