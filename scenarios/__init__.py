"""Turn what a hydrologist typed or downloaded into a checked, immutable `Scenario`."""

from scenarios._examples import example
from scenarios._horizon import Horizon
from scenarios._load import load
from scenarios._model import Demand, Foresight, Junction, Link, Reservoir, Scenario, Source, Tier
from scenarios._problems import Problem, ScenarioError, ScenarioWarning
from scenarios._readings import Reading
from scenarios._schema import schema
from scenarios._yaml import parse_value

__all__ = [
    "Demand",
    "Foresight",
    "Horizon",
    "Junction",
    "Link",
    "Problem",
    "Reading",
    "Reservoir",
    "Scenario",
    "ScenarioError",
    "ScenarioWarning",
    "Source",
    "Tier",
    "example",
    "load",
    "parse_value",
    "schema",
]
