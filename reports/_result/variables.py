"""Every variable that a result can hold: its dimensions, unit and meaning, declared once."""

from typing import NamedTuple

import numpy as np

#: How a variable relates to its step: a total over it, a state at its end, or a mean.
SUM, END, MEAN = "time: sum", "time: point (comment: at the end of the step)", "time: mean"
START = "time: point (comment: at the start of the step)"


class Variable(NamedTuple):
    """In `units`, `{volume}` and `{currency}` stand for the scenario's own."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    cell_methods: str | None = None
    dtype: type = float


def _volume(dim: str, long_name: str, cell_methods: str = SUM) -> Variable:
    return Variable(("time", dim), "{volume}", long_name, cell_methods)


def _level(long_name: str) -> Variable:
    return Variable(("time", "reservoir"), "m", long_name, END)


def is_level(name: str) -> bool:
    """Whether a variable is a height above some datum, whose zero says nothing of the water."""
    return name.endswith("elevation")


VARIABLES = {
    "storage": _volume("reservoir", "storage at the end of the step", END),
    "evaporation": _volume("reservoir", "net evaporation"),
    "spill": _volume("reservoir", "water sent downstream in a step that ends full"),
    "release": _volume("reservoir", "water sent downstream in a step that does not end full"),
    "flow": _volume("link", "water sent along the link"),
    "loss": _volume("link", "water lost along the link"),
    "abstraction": _volume("source", "water taken from the source"),
    "required": _volume("demand", "water asked for"),
    "delivered": _volume("demand", "water delivered"),
    "shortage": _volume("demand", "water asked for and not delivered"),
    "returned": _volume("demand", "delivered water that flows back"),
    "inflow": _volume("node", "natural inflow"),
    "water_value": Variable(("time", "node"), "{currency}/{volume}", "shadow price of water", MEAN),
    "cost": Variable(("time",), "{currency}", "cost of links, sources and missed targets", SUM),
    "penalty": Variable(("time",), "{currency}", "cost of shortages", SUM),
    "discount_factor": Variable(
        ("time",), "1", "present value of a unit of money, where there is a discount rate", MEAN
    ),
    # The limits that the plan had to respect, so that a result can be reported without its scenario.
    "capacity": _volume("reservoir", "greatest storage", END),
    "min_storage": _volume("reservoir", "least storage", END),
    "target_storage": _volume("reservoir", "target storage", END),
    "initial_storage": Variable(("reservoir",), "{volume}", "storage before the first step", "time: point"),
    "link_capacity": _volume("link", "most that the link can carry"),
    "min_flow": _volume("link", "least that the link must carry"),
    "source_capacity": _volume("source", "most that the source can give"),
    "annual_limit": _volume("source", "licence for the water year that holds the step", "time: point"),
    # Only where the basin has such a part. Levels are NaN for a reservoir without an elevation curve.
    "elevation": _level("water level at the end of the step"),
    "capacity_elevation": _level("water level when full"),
    "min_storage_elevation": _level("water level at the least storage"),
    "dead_storage_elevation": _level("water level at the top of dead storage"),
    "target_elevation": _level("water level at the target storage"),
    "dead_storage": _volume("reservoir", "storage below which nothing can be drawn", END),
    "outlet_capacity": _volume("reservoir", "most that the outlet can release"),
    "unmet_loss": _volume("node", "evaporation or negative inflow that found no water"),
    "energy": Variable(("time", "link"), "MWh", "energy generated", SUM),
    "revenue": Variable(("time", "link"), "{currency}", "revenue from energy", SUM),
    # NaN for a link without turbines.
    "energy_capacity": Variable(("time", "link"), "MWh", "most energy that the turbines can generate", SUM),
    "turbine_head": Variable(("time", "link"), "m", "head on the turbines", MEAN),
    # Where any link, or any return, has a delay. Otherwise water arrives in the step in which it sets off.
    "arrived": _volume("link", "water that reaches the end of the link"),
    "under_way": _volume("link", "water under way at the end of the step", END),
    "return_arrived": _volume("demand", "return flow that reaches its node"),
    "return_under_way": _volume("demand", "return flow under way at the end of the step", END),
    # Limits on several links or steps together. A use may span steps, so only `limit_flow` adds up over time.
    "limit_use": _volume("limit", "sum that the limit bounds: in the step, so far in its year, or over its run", END),
    "limit_flow": _volume("limit", "water that counts towards the limit in the step"),
    "limit_max": _volume("limit", "most that the use may be", END),
    "limit_min": _volume("limit", "least that the use may be", END),
    "limit_binds": Variable(("time", "limit"), "1", "1 where the use is at its max, -1 at its min", END, np.int8),
    "limit_value": Variable(("time", "limit"), "{currency}/{volume}", "worth of one more unit of room", MEAN),
    "limit_period": Variable(
        ("time", "limit"), "", "year of a yearly limit, named for the year in which it ends", "time: point", np.int32
    ),
    # Where the basin has values or triggers. A trigger's storages are those at the start of the step.
    "storage_value": Variable(("time", "reservoir"), "{currency}", "worth of the stored water", END),
    "restricted": _volume("demand", "shortage that a trigger's cut accounts for"),
    "triggered": Variable(("time", "trigger"), "1", "1 where the trigger acts", MEAN, np.int8),
    "trigger_storage": _volume("trigger", "storage that the trigger watches", START),
    "trigger_below": _volume("trigger", "storage under which the trigger begins to act", START),
    "trigger_until": _volume("trigger", "storage under which the trigger goes on acting", START),
    # With limited foresight only: the volumes by which hard limits were missed.
    "missed_storage": _volume("reservoir", "volume by which a storage limit was missed", END),
    "missed_flow": _volume("link", "volume by which a flow limit was missed"),
    "missed_supply": _volume("demand", "volume by which the least supply was missed"),
    "missed_limit": _volume("limit", "volume by which the limit was missed"),
    "missed_balance": _volume("node", "water that the node lacked (positive) or could not pass on (negative)"),
}

#: Series that mean something only for some items: those that have a value of this other series.
HELD_WHERE = {name: name for name in VARIABLES if is_level(name)} | dict.fromkeys(
    ("energy", "revenue", "energy_capacity", "turbine_head"), "energy_capacity"
)

#: The measures of each demand's supply.
METRICS = {
    "time_reliability": Variable(("demand",), "1", "share of steps without failure"),
    "annual_reliability": Variable(("demand",), "1", "share of water years without failure"),
    "volumetric_reliability": Variable(("demand",), "1", "delivered over required"),
    "resilience": Variable(("demand",), "1", "shortage events over failing steps"),
    "vulnerability": Variable(("demand",), "1", "mean of each event's worst fractional shortage"),
    "shortage_index": Variable(("demand",), "1", "100 times the mean of the squared annual fractional shortage"),
}

#: The reliabilities again where triggers can restrict, with only what fails beyond their cuts as shortage.
BEYOND = "_beyond_restrictions"
BEYOND_METRICS = {
    f"time_reliability{BEYOND}": Variable(("demand",), "1", "share of steps without failure beyond restrictions"),
    f"annual_reliability{BEYOND}": Variable(("demand",), "1", "share of years without failure beyond restrictions"),
    f"volumetric_reliability{BEYOND}": Variable(("demand",), "1", "delivered over what restrictions leave to deliver"),
}

#: How often and how long each trigger acts. A spell is an unbroken run of steps in which it does.
TRIGGER_METRICS = {
    "acting_share": Variable(("trigger",), "1", "share of steps in which the trigger acts"),
    "acting_years": Variable(("trigger",), "1", "water years in which the trigger acts"),
    "acting_year_share": Variable(("trigger",), "1", "share of water years in which the trigger acts"),
    "return_period": Variable(("trigger",), "1", "water years for each one in which the trigger acts"),
    "spells": Variable(("trigger",), "1", "spells in which the trigger acts"),
    "mean_spell": Variable(("trigger",), "1", "steps in the mean spell"),
    "longest_spell": Variable(("trigger",), "1", "steps in the longest spell"),
}

#: The measures of some or all of a plan's turbines together.
ENERGY_METRICS = {
    "energy": Variable((), "MWh", "energy generated, in all"),
    "annual_energy": Variable((), "MWh/yr", "energy in a mean year"),
    "firm_energy": Variable((), "MWh/yr", "least energy of any whole water year"),
    "firm_power": Variable((), "MW", "power that is reached or passed for 95% of the time"),
    "revenue": Variable((), "{currency}", "revenue from energy, in all"),
    "capacity_factor": Variable((), "1", "energy over what the power limit would allow"),
}

#: The measures of each joint limit. A period is one of its own years for a yearly limit, and otherwise a step.
LIMIT_METRICS = {
    "periods_in_force": Variable(("limit",), "1", "periods in which the limit has a max or a min"),
    "periods_at_max": Variable(("limit",), "1", "periods in which the use stands at the max"),
    "periods_at_min": Variable(("limit",), "1", "periods in which the use stands at the min"),
    "binding_share": Variable(("limit",), "1", "share of its periods in which the limit binds"),
    "peak_use": Variable(("limit",), "{volume}", "greatest use of any period"),
    "least_use": Variable(("limit",), "{volume}", "least use of any period that has a min"),
    "unit_worth": Variable(("limit",), "{currency}/{volume}", "mean worth of a unit of room where the limit binds"),
    "percent_worth": Variable(("limit",), "{currency}", "worth of a limit that is looser by 1% throughout"),
}

#: The dimensions that name parts of the basin.
ITEMS = ("reservoir", "link", "source", "demand", "node", "limit", "trigger")

#: Coordinates: the dimension that each lies along, and its meaning.
LABELS = {
    "reservoir": ("reservoir", "reservoir"),
    "downstream": ("reservoir", "node below the dam"),
    "link": ("link", "link"),
    "link_from": ("link", "node where the link starts"),
    "link_to": ("link", "node where the link ends"),
    "link_delay": ("link", "steps that water takes along the link"),
    "loss_to": ("link", "node where the link's loss reappears"),
    "source": ("source", "source"),
    "demand": ("demand", "demand"),
    "supply_rule": ("demand", "free, equal or proportionate supply"),
    "return_to": ("demand", "node that takes the return flow"),
    "return_delay": ("demand", "steps that the return flow takes"),
    "supply_period": ("demand", "how long one level of supply holds: horizon or year"),
    "node": ("node", "node"),
    "node_kind": ("node", "kind of node"),
    "limit": ("limit", "limit"),
    "trigger": ("trigger", "trigger"),
    "trigger_watch": ("trigger", "the reservoirs that the trigger watches, as a JSON list"),
    "trigger_terms": ("trigger", "what the trigger does"),
    "limit_kind": ("limit", "kind of limit: step, year, rolling or share"),
    "limit_terms": ("limit", "what the limit sums, and over what"),
}
