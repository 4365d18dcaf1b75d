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
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        model.run()
        times.append(time.perf_counter() - start)
    return min(times), float(data["demand"].sum() - delivered.data.sum())


if __name__ == "__main__":
    print(json.dumps({"or-tools": or_tools, "pywr": pywr}[sys.argv[1]](dict(np.load(sys.argv[2])))))
