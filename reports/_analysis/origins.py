"""Where each demand's water comes from."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np
import xarray as xr

from reports._analysis.metrics import Floats
from reports._result.dataset import names_of

#: An origin is its kind (reservoir, source, inflow or return) and its node.
Origin = tuple[str, str]
Mix = dict[Origin, Floats]
#: Round a loop of junctions, mixing stops when no share changes by more than this, or after this many passes.
_SETTLED, _MOST_PASSES = 1e-10, 500
#: A smaller share of a demand's supply is rounding.
_DUST = 1e-11


def supply_by_origin(plan: xr.Dataset) -> dict[str, Mix]:
    """For each demand, the volume delivered in each step from each origin.

    Water is traced back to the last reservoir, source, junction with an inflow, or demand that returned it.
    Within a step it mixes fully wherever it meets.
    """
    kinds = dict(zip(names_of(plan, "node"), names_of(plan, "node_kind"), strict=True))
    direct, passed = _arrivals(plan, kinds)
    try:
        order = list(TopologicalSorter({node: passed[node] for node in direct}).static_order())
        passes = 1
    except CycleError:
        order, passes = list(direct), _MOST_PASSES
    shares: dict[str, Mix] = {node: {} for node in direct}
    for _ in range(passes):
        change = 0.0
        for node in order:
            arriving = dict(direct[node])
            total = sum([*arriving.values(), *passed[node].values()], np.zeros(plan.sizes["time"]))
            for tail, volume in passed[node].items():
                for origin, share in shares[tail].items():
                    arriving[origin] = arriving.get(origin, 0.0) + volume * share
            mix = {origin: volume / np.where(total > 0, total, 1.0) for origin, volume in arriving.items()}
            change = max([change, *(abs(share - shares[node].get(key, 0.0)).max() for key, share in mix.items())])
            shares[node] = {origin: share for origin, share in mix.items() if share.any()}
        if change < _SETTLED:
            break
    return {
        name: {
            key: share * delivered for key, share in shares[name].items() if share @ delivered > _DUST * delivered.sum()
        }
        for name, delivered in zip(names_of(plan, "demand"), plan["delivered"].values.T, strict=True)
    }


def origin_name(origin: Origin) -> str:
    """An origin in words."""
    kind, node = origin
    return {"inflow": "inflow at ", "return": "return from "}.get(kind, "") + node


def _arrivals(plan: xr.Dataset, kinds: dict[str, str]) -> tuple[dict[str, Mix], dict[str, dict[str, Floats]]]:
    """What reaches each junction and demand straight from an origin, and what from other such nodes."""
    direct: dict[str, Mix] = {node: {} for node, kind in kinds.items() if kind in ("junction", "demand")}
    passed: dict[str, dict[str, Floats]] = defaultdict(dict)
    ways = (
        ("link_from", "link_to", plan["flow"].values - plan["loss"].values, ""),
        ("reservoir", "downstream", plan["spill"].values + plan["release"].values, ""),
        ("demand", "return_to", plan["returned"].values, "return"),
        ("node", "node", plan["inflow"].values, "inflow"),
    )
    for tails, heads, volumes, kind in ways:
        for tail, head, volume in zip(names_of(plan, tails), names_of(plan, heads), volumes.clip(0).T, strict=True):
            if head not in direct or not volume.any():
                continue
            if kind or tail not in direct:
                origin = kind or kinds[tail], tail
                direct[head][origin] = direct[head].get(origin, 0.0) + volume
            else:
                passed[head][tail] = passed[head].get(tail, 0.0) + volume
    return direct, passed
