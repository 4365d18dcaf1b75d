"""Turn what a hydrologist typed or downloaded into a checked, immutable `Scenario`."""

from scenarios._examples import example
from scenarios._horizon import Horizon
from scenarios._load import load
from scenarios._model import Demand, Junction, Link, Reservoir, Scenario, Source, Tier
from scenarios._problems import Problem, ScenarioError, ScenarioWarning

__all__ = [
    "Demand",
    "Horizon",
    "Junction",
    "Link",
    "Problem",
    "Reservoir",
    "Scenario",
    "ScenarioError",
    "ScenarioWarning",
    "Source",
    "Tier",
    "example",
    "load",
]
