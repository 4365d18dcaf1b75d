"""Writing the time-expanded network for other tools."""

import hashlib
import os
import warnings
from pathlib import Path

import solvers
from planner._inputs import Basin, as_scenario
from planner._network.model import Model
from planner._parts.smooth import in_chords
from planner._solve.best import linearised, pursue
from planner._solve.objectives import ranks as rank_aims
from planner._solve.operator import foreseen
from planner._studies.expansion import names
from scenarios import Problem, Scenario, ScenarioError, ScenarioWarning
from solvers import FormatError, write_network

_HELD = "Ranks are held by narrowed bounds: every feasible flow gives each rank in turn its least shortage."
_LEFT_OUT = "Ranks are left out: nothing in this file rewards supplying a demand that has a rank and no penalty."


def export(basin: Basin, path: str | os.PathLike[str], *, format: str | None = None, ranks: bool = True) -> Path:
    """Write a basin's expanded network as `mps`, `graphml` or `dimacs`, by default as the file's ending says.

    Its least cost is the objective of `run` with perfect foresight, less any `end_value`. No cost can stand
    for a strict rank, so ranks are solved here and held by narrowed bounds; `ranks=False` leaves them out. The
    tie rule is not in the file. Raises `ScenarioError` where the format cannot hold the basin.
    """
    scenario, path = foreseen(as_scenario(basin)), Path(path)
    _check_target(path, scenario)
    tiered, chords = in_chords(scenario)
    model, said = linearised(tiered)
    net, less = model.network, ", less the worth of the water left" * bool(model.worths)
    comments = [
        f"Basin Planner: {scenario.name}",
        f"Flows are in {scenario.volume_unit} a {scenario.horizon.step}.",
        f"The least cost is cost plus penalty{less}, in {scenario.currency}.",
    ]
    messages = [] if scenario.foresight is None else ["the network covers the whole horizon, with perfect foresight"]
    messages += said + chords
    comments += ["Smooth penalties are taken along their chords."] * len(chords)
    comments += ["The basin is linearised about its best plan."] * len(said)
    if model.ranks:
        try:
            net = _with_ranks_held(model) if ranks else net
        except solvers.Infeasible:
            messages.append("no plan meets every hard limit, so the network has no feasible flow and holds no ranks")
        comments.append(_LEFT_OUT if net is model.network else _HELD)
    net, (nodes, arcs) = net.replace(cost=net.cost - model.worth), names(model)
    try:
        write_network(net, path, format=format, nodes=nodes, arcs=arcs, comments=comments, warn=messages.append)
    except FormatError as error:
        raise ScenarioError(Problem(error.message + _in_the_basin(error), str(path))) from None
    for message in messages:
        warnings.warn(f"{path}: {message}", ScenarioWarning, stacklevel=2)
    return path


def _check_target(path: Path, scenario: Scenario) -> None:
    if path.is_dir():
        raise ScenarioError(Problem("is a folder; name a file, such as basin.mps", str(path)))
    if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in {digest for _, digest in scenario.inputs}:
        raise ScenarioError(Problem("is a file that the scenario reads, and is left as it is; name another", str(path)))


def _in_the_basin(error: FormatError) -> str:
    for words, causes in (
        ("gains", "a link's loss, evaporation from a changing area, and return flows"),
        ("groups", "equal and proportionate supply, limits, and loss_to"),
    ):
        if words in error.message:
            return f" (they come from {causes})"
    return ""


def _with_ranks_held(model: Model) -> solvers.Network:
    """The network with only those flows left that give each rank in turn its least shortage."""
    search = solvers.Lexicographic(model.network)
    pursue(model, search, rank_aims(model))
    return search.remaining()
