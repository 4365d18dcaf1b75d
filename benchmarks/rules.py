"""The share of the gap that learned rules close in years not learned from: python -m benchmarks.rules"""

import json
import warnings

import numpy as np

import planner
from benchmarks.common import SHARED, heading, row, timed
from benchmarks.make_example_inflows import inflows

FOLSOM = SHARED / "cases" / "operation" / "folsom-rules.yaml"
RIVERS = {"Monte Alto": 190.0, "Gola": 55.0, "Pianura": 45.0, "Rio Verde": 70.0}
FRESH_YEARS, SEEDS = 300, (1, 2, 3)


def scored(name: str, test: str, objectives: list[float], seconds: float, least: float) -> None:
    without, rules, perfect = objectives
    closed = (without - rules) / (without - perfect)
    row(name, test, *(f"{value:,.0f}" for value in objectives), f"{closed:.0%}", f"{seconds:.0f} s")
    assert closed > least, f"{name}: the rules should close more than {least:.0%}"


def island() -> None:
    """Rules from the example's thirty years, run on fresh synthetic years from the generator of its record."""
    basin = planner.load(planner.example("island"), set={"demands.*.supply": "free"})
    seconds, result = timed(lambda: planner.derive_rules(basin))
    scored("Island", "its 30 years, cross-validated", result["objective"].values.tolist(), seconds, 0)
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        table = inflows("1990-10", rng.lognormal(0.06, 0.32, FRESH_YEARS), RIVERS, rng)
        record = {f"reservoirs.{name}.inflow": table[name].tolist() for name in RIVERS}
        fresh = basin.modified(set={"horizon.years": FRESH_YEARS, "reservoirs.*.final": None, **record})
        ways = {"foresight": {"window": 1}}, json.loads(result.attrs["rules"]), {}
        objectives = [planner.run(fresh.modified(set=way)).objective for way in ways]
        scored("Island", f"{FRESH_YEARS} fresh years, seed {seed}", objectives, seconds, 0.7)


def folsom() -> None:
    seconds, result = timed(lambda: planner.derive_rules(FOLSOM, train=(1905, 1995)))
    scored("Folsom Lake", "1996 to 2016", result["objective"].values.tolist(), seconds, 0.55)


def main() -> None:
    warnings.simplefilter("ignore", planner.ScenarioWarning)
    heading("Basin", "Test years", "No rules", "Rules", "Perfect foresight", "Gap closed", "`derive_rules`")
    if FOLSOM.is_file():
        folsom()
    island()


if __name__ == "__main__":
    main()
