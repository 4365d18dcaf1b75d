"""Where each demand's water comes from."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np
import xarray as xr

from reports._analysis.metrics import Floats
from reports._analysis.transit import arrived, loss_to, return_arrived
from reports._result.dataset import names_of

#: An origin is its kind (reservoir, source, inflow, return or under way) and its node.
Origin = tuple[str, str]
Mix = dict[Origin, Floats]
#: What reaches a node from other junctions and demands, by the node that it left and the steps that it took.
Passed = dict[tuple[str, int], Floats]
_UNDER_WAY = "under way", "water under way at the start"
#: Round a loop of junctions, mixing stops when no share changes by more than this, or after this many passes.
_SETTLED, _MOST_PASSES = 1e-10, 500
#: A smaller share of a demand's supply is rounding.
_DUST = 1e-11


def supply_by_origin(plan: xr.Dataset) -> dict[str, Mix]:
    """For each demand, the volume delivered in each step from each origin.

    Water is traced back to the last reservoir, source, junction with an inflow, or demand that returned it.
    Within a step it mixes fully wherever it meets. Delayed water and seepage keep the mix with which they set off.
    """
    kinds = dict(zip(names_of(plan, "node"), names_of(plan, "node_kind"), strict=True))
    direct, passed = _arrivals(plan, kinds)
    try:
        order = list(TopologicalSorter({node: [tail for tail, _ in passed[node]] for node in direct}).static_order())
        passes = 1
    except CycleError:
        order, passes = list(direct), _MOST_PASSES
    shares: dict[str, Mix] = {node: {} for node in direct}
    for _ in range(passes):
        change = 0.0
        for node in order:
            arriving = dict(direct[node])
            total = sum([*arriving.values(), *passed[node].values()], np.zeros(plan.sizes["time"]))
            for (tail, delay), volume in passed[node].items():
                for origin, share in shares[tail].items():
                    arriving[origin] = arriving.get(origin, 0.0) + volume * _later(share, delay)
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


def _arrivals(plan: xr.Dataset, kinds: dict[str, str]) -> tuple[dict[str, Mix], dict[str, Passed]]:
    """What reaches each junction and demand straight from an origin, and what from other such nodes."""
    direct: dict[str, Mix] = {node: {} for node, kind in kinds.items() if kind in ("junction", "demand")}
    passed: dict[str, Passed] = defaultdict(dict)
    for tail, head, volume, kind, delay in _ways(plan):
        # Seepage back to the node that it left changes nothing in that node's mix.
        if head not in direct or not volume.any() or (tail == head and not kind and not delay):
            continue
        if volume[:delay].any():
            early = np.where(np.arange(volume.size) < delay, volume, 0.0)
            direct[head][_UNDER_WAY], volume = direct[head].get(_UNDER_WAY, 0.0) + early, volume - early
        if kind or tail not in direct:
            origin = kind or kinds[tail], tail
            direct[head][origin] = direct[head].get(origin, 0.0) + volume
        else:
            passed[head][tail, delay] = passed[head].get((tail, delay), 0.0) + volume
    return direct, passed


def _ways(plan: xr.Dataset) -> Iterator[tuple[str, str, Floats, str, int]]:
    """Each way's tail and head, the volumes that arrive, their kind if it is an origin itself, and their delay."""
    link_delays = plan["link_delay"].values if "link_delay" in plan.coords else 0
    for tails, heads, volumes, kind, delays in (
        ("link_from", plan["link_to"], arrived(plan), "", link_delays),
        ("link_from", loss_to(plan), plan["loss"], "", 0),
        ("reservoir", plan["downstream"], plan["spill"] + plan["release"], "", 0),
        ("demand", plan["return_to"], return_arrived(plan), "return", 0),
        ("node", plan["node"], plan["inflow"], "inflow", 0),
    ):
        columns = heads.values, volumes.values.clip(0).T, np.broadcast_to(delays, heads.shape)
        for tail, head, volume, delay in zip(names_of(plan, tails), *columns, strict=True):
            yield tail, str(head), volume, kind, int(delay)


def _later(series: Floats, steps: int) -> Floats:
    """The series moved this many steps on, with zeros before it."""
    return np.concatenate([np.zeros(min(steps, series.size)), series])[: series.size] if steps else series
