"""A daily cascade run step by step, beside Pywr: python -m benchmarks.stepping [--years 30]"""

import argparse
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import planner
from benchmarks.common import ask_peer, heading, row, timed

DAMS, CAPACITY, TOWN = 5, 60.0, 0.25
#: The share of all capacity under which a trigger acts, and the share of each farm's demand that it cuts.
TRIGGERS = ((0.4, 0.3), (0.2, 0.7))
CASES = ("Every price different", "Ties", "A group", "Triggers", "Values", "Curves and dead storage")


def cascade(case: str, years: int) -> tuple[planner.Scenario, dict[str, Any]]:
    """Synthetic dams in a row, each with a town and a farm, and the arrays from which the peer builds the same."""
    rng, days = np.random.default_rng(1), pd.date_range("1990-01-01", f"{1989 + years}-12-31")
    season, wetness = np.cos(2 * np.pi * days.day_of_year.values / 365), rng.gamma(5, 0.2, years)[days.year - 1990]
    inflow = 0.55 * wetness * (1 + 0.9 * season) * rng.gamma(2, 0.5, (DAMS, days.size))
    farm, apart = 0.35 * (1 - 0.9 * season), np.arange(DAMS) * (case != "Ties")
    table = str(Path((folder := tempfile.TemporaryDirectory()).name) / "flows.csv")
    pd.DataFrame({"farm": farm, **{f"river{k}": own for k, own in enumerate(inflow)}}, days.rename("date")).to_csv(
        table
    )
    prices = np.array([1000 + 10 * apart, 100 + apart], dtype=float)
    basin: dict[str, Any] = {
        "reservoirs": {},
        "demands": {},
        "links": {},
        "outlets": ["sea"],
        "foresight": {"window": 1},
    }
    for k in range(DAMS):
        lake = {"capacity": CAPACITY, "initial": "80%", "downstream": f"dam{k + 1}" if k + 1 < DAMS else "sea"}
        lake["inflow"] = {"file": table, "column": f"river{k}", "unit": "hm3/d"}
        if case == "Values":
            lake["value"] = [{"up_to": f"{20 * zone}%", "price": 400 / zone**2 - k} for zone in range(1, 5)]
        if case == "Curves and dead storage":
            lake |= {"evaporation": 80, "area": [[0, 0.5], [10, 2], [30, 3.5], [60, 5]], "dead_storage": 3}
        basin["reservoirs"][f"dam{k}"] = lake
        town = {"supply": "proportionate", "group": "towns"} if case == "A group" else {}
        basin["demands"][f"town{k}"] = town | {"demand": f"{TOWN} hm3/d", "penalty": prices[0, k]}
        basin["demands"][f"farm{k}"] = {
            "demand": {"file": table, "column": "farm", "unit": "hm3/d"},
            "penalty": prices[1, k],
        }
        basin["links"] |= {f"dam{k} -> town{k}": None, f"dam{k} -> farm{k}": None}
    triggers = TRIGGERS if case == "Triggers" else ()
    basin["triggers"] = {
        f"stage{number}": {
            "watch": list(basin["reservoirs"]),
            "below": below * DAMS * CAPACITY,
            "restrict": {f"farm{k}": cut for k in range(DAMS)},
        }
        for number, (below, cut) in enumerate(triggers)
    }
    basin["horizon"] = {"start": "1990-01-01", "years": years, "step": "day"}
    arrays = {"inflow": inflow, "farm": farm, "town": TOWN, "capacity": CAPACITY, "prices": prices}
    with folder:
        scenario = planner.load(basin)
    return scenario, arrays | {"group": case == "A group", "triggers": np.reshape(triggers, (-1, 2))}


def main(years: int) -> None:
    warnings.simplefilter("ignore", planner.ScenarioWarning)
    planner.run(cascade("A group", 1)[0])  # Compiling is not timed.
    heading("Case", "Days with a shortage", "`planner.run`, s", "Pywr, s", "Times faster")
    for number, case in enumerate(CASES):
        basin, arrays = cascade(case, years)
        ours, plan = timed(partial(planner.run, basin), 5)
        peer = ask_peer("pywr-cascade", **arrays) if number < 4 else None
        if peer:
            # Pywr gives tied demands no fair shares, which leaves its water in other reservoirs.
            np.testing.assert_allclose(peer[1], plan["shortage"].sum(), rtol=0.02 if case == "Ties" else 1e-6)
        short = f"{float((plan['shortage'] > 0).any('demand').mean()):.0%}"
        row(case, short, f"{ours:.2f}", *((f"{peer[0]:.2f}", f"{peer[0] / ours:.1f}") if peer else ("not run", "")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=30)
    main(**vars(parser.parse_args()))
