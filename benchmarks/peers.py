"""Runs OR-Tools or Pywr on arrays from a file, and prints its least time and its answer as JSON.

It runs in an environment of its own, since Pywr needs an older pandas than the planner does. So it
imports nothing of the project. `common.ask_peer` calls it.
"""

import json
import sys
import time

import numpy as np

REPEATS = 3


def or_tools(data: dict) -> tuple[float, float]:
    """The time of the solve alone, and the least cost."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    model = SimpleMinCostFlow()
    model.add_arcs_with_capacity_and_unit_cost(data["tail"], data["head"], data["upper"], data["cost"])
    model.set_nodes_supplies(np.arange(data["supply"].size), data["supply"])
    start = time.perf_counter()
    status = model.solve()
    seconds = time.perf_counter() - start
    assert status == model.OPTIMAL, status
    return seconds, model.optimal_cost()


def pywr(data: dict) -> tuple[float, float]:
    """The time of a run of one reservoir and one demand, and the total shortage. A day stands for each month."""
    from pywr.core import Catchment, Model, Output, Storage
    from pywr.parameters import ArrayIndexedParameter
    from pywr.recorders import NumpyArrayNodeRecorder

    first = np.datetime64("2000-01-01")
    model = Model(start=str(first), end=str(first + data["inflow"].size - 1), timestep=1)
    river = Catchment(model, "river", flow=ArrayIndexedParameter(model, data["inflow"]))
    lake = Storage(model, "lake", max_volume=float(data["capacity"]), initial_volume=float(data["initial"]), cost=-1)
    town = Output(model, "town", max_flow=ArrayIndexedParameter(model, data["demand"]), cost=-100)
    river.connect(lake)
    lake.connect(town)
    lake.connect(Output(model, "spill"))
    delivered = NumpyArrayNodeRecorder(model, town)
    return _least_time(model), float(data["demand"].sum() - delivered.data.sum())


def pywr_cascade(data: dict) -> tuple[float, float]:
    """The same for the dams of `stepping.py`. Water is worth a little more the further upstream it is kept."""
    from pywr.core import AggregatedNode, AggregatedStorage, Catchment, Link, Model, Output, Storage
    from pywr.parameters import AggregatedParameter, ArrayIndexedParameter, ConstantParameter
    from pywr.parameters.control_curves import ControlCurveParameter
    from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder

    (dams, steps), size, first = data["inflow"].shape, float(data["capacity"]), np.datetime64("1990-01-01")
    model = Model(start=str(first), end=str(first + steps - 1), timestep=1)
    lakes = [
        Storage(model, f"dam{k}", max_volume=size, initial_volume=0.8 * size, cost=0.1 * k - 1) for k in range(dams)
    ]
    asked = ArrayIndexedParameter(model, data["farm"])
    if data["triggers"].size:
        curves = [ConstantParameter(model, below) for below in data["triggers"][:, 0]]
        left = ControlCurveParameter(
            model, AggregatedStorage(model, "all", lakes), curves, [1, *(1 - data["triggers"][:, 1])]
        )
        asked = AggregatedParameter(model, [asked, left], agg_func="product")
    users = []
    for k, (lake, below) in enumerate(zip(lakes, [*lakes[1:], Output(model, "sea")], strict=True)):
        Catchment(model, f"river{k}", flow=ArrayIndexedParameter(model, data["inflow"][k])).connect(lake)
        lake.connect(reach := Link(model, f"reach{k}"))
        reach.connect(below)
        for name, demand, price in zip(
            ("town", "farm"), (float(data["town"]), asked), data["prices"][:, k], strict=True
        ):
            users.append(Output(model, f"{name}{k}", max_flow=demand, cost=-price))
            lake.connect(users[-1])
        NumpyArrayStorageRecorder(model, lake)
    if data["group"]:
        AggregatedNode(model, "towns", users[::2]).factors = [1.0] * dams
    delivered = [NumpyArrayNodeRecorder(model, user) for user in users]
    wanted = dams * (data["farm"].sum() + steps * data["town"])
    return _least_time(model), float(wanted - sum(one.data.sum() for one in delivered))


def _least_time(model) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        model.run()
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    peers = {"or-tools": or_tools, "pywr": pywr, "pywr-cascade": pywr_cascade}
    print(json.dumps(peers[sys.argv[1]](dict(np.load(sys.argv[2])))))
