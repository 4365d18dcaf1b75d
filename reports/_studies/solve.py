"""The least-cost flow of a network file, which has no time axis and no units."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reports._analysis.table import Table
from reports._result.variables import Variable
from reports._result.words import count
from reports._studies.study import Study

VARIABLES = {
    "flow": Variable(("arc",), "1", "flow that arrives"),
    "sent": Variable(("arc",), "1", "flow that is sent"),
    "cost": Variable(("arc",), "1", "cost of the arc's flow"),
    "potential": Variable(("node",), "1", "what one more unit of supply at the node would add to the objective"),
}
LABELS = {
    "tail": ("arc", "node where the arc starts"),
    "head": ("arc", "node where the arc ends"),
    "piece": ("arc", "the k of a CALVIN link"),
    "line": ("arc", "line of the file that gives the arc"),
}
#: The page lists this many arcs.
LARGEST = 15


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The least cost, and the network's size."""
    sizes = {"nodes": result.sizes["node"], "arcs": result.sizes["arc"]}
    return {"objective": result.attrs["objective"], "format": result.attrs["network_format"], **sizes}


def findings(result: xr.Dataset) -> Iterator[str]:
    """The least cost in full, since it is there to be compared with another tool's."""
    yield f"The least cost is {result.attrs['objective']:,.15g}."
    yield (
        f"The {result.attrs['network_format']} network has {count(result.sizes['node'], 'node')} and "
        f"{count(result.sizes['arc'], 'arc')}, with flow on {np.count_nonzero(result['flow'].values):,}."
    )


def tables(result: xr.Dataset) -> Iterator[Table]:
    """Every flow and potential, and for the page the arcs that count most."""
    names = [name for name in ("line", "tail", "head", "piece", "flow", "sent", "cost") if name in result.variables]
    flows = pd.DataFrame({name: result[name].values for name in names}).set_index("line")
    largest = flows.iloc[np.argsort(-np.abs(result["cost"].values), kind="stable")[:LARGEST]]
    yield Table("largest_costs", "The arcs with the largest costs and benefits", largest)
    yield Table("flows", "Flows", flows, page=False)
    potentials = pd.DataFrame({"potential": result["potential"].values}, pd.Index(result["node"].values, name="node"))
    yield Table("potentials", "Potentials", potentials, page=False)


STUDY = Study("Least-cost flow", summary, findings, tables, lambda _: (), VARIABLES, LABELS)
