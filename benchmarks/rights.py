"""Licences, allocations and the other rights, beside HiGHS: python -m benchmarks.rights [--seeds 3] [--years 50]"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import planner
from benchmarks.basins import measure, show
from benchmarks.common import heading, row, timed
from benchmarks.make_basin import make_basin

RESERVOIRS = 12


def _towns(basin: dict) -> list[tuple[str, dict]]:
    return [(f"dam{r} -> town{r}", basin["demands"][f"town{r}"]) for r in range(RESERVOIRS)]


def licences(basin: dict) -> None:
    """What each reservoir sends its town is licensed up to 80% of a year's demand."""
    basin["limits"] = {
        f"licence{r}": {"of": [main], "max": round(0.8 * 12 * town["demand"], 2), "per": "year"}
        for r, (main, town) in enumerate(_towns(basin))
    }


def shared_licences(basin: dict) -> None:
    """The licence covers the farm too, up to a year's demand of the town."""
    basin["limits"] = {
        f"licence{r}": {"of": [main, f"weir{r} -> farm{r}"], "max": round(12 * town["demand"], 2), "per": "year"}
        for r, (main, town) in enumerate(_towns(basin))
    }


def allocations(basin: dict) -> None:
    for _, town in _towns(basin):
        town |= {"supply": "proportionate", "period": "year"}


def rolling(basin: dict) -> None:
    basin["limits"] = {
        f"licence{r}": {"of": [main], "max": round(0.8 * 60 * town["demand"], 2), "rolling": 60}
        for r, (main, town) in enumerate(_towns(basin))
    }


def seepage(basin: dict) -> None:
    for r in range(RESERVOIRS):
        basin["links"][f"dam{r} -> town{r}"]["loss_to"] = f"weir{r}"


def smooth(basin: dict) -> None:
    for demand in basin["demands"].values():
        penalty = demand["penalty"]
        demand["penalty"] = {"price": penalty[-1]["price"] if isinstance(penalty, list) else penalty, "exponent": 2}


CASES: dict[str, Callable[[dict], None]] = {
    "A yearly licence on each reservoir": licences,
    "A yearly allocation for each town": allocations,
    "A yearly licence on each town and farm together": shared_licences,
    "A five-year rolling limit on each reservoir": rolling,
    "Seepage from each main": seepage,
}


def with_rights(change: Callable[[dict], None] | None, years: int, seed: int, groups: int = 0) -> planner.Scenario:
    """A synthetic basin with losses, changed."""
    with tempfile.TemporaryDirectory() as folder:
        path = make_basin(Path(folder), RESERVOIRS, years, groups, losses=True, seed=seed)
        basin = yaml.safe_load(path.read_text())
        if change:
            change(basin)
        path.write_text(yaml.safe_dump(basin, sort_keys=False))
        return planner.load(path)


def main(seeds: int, years: int) -> None:
    planner.run(with_rights(licences, 20, 1, groups=2))  # Compiling is not timed.
    heading(
        "12 reservoirs", "Arcs", "HiGHS, s", "`solvers.solve`, s", "Times faster", "`planner.run`, s", "Times faster"
    )
    for number, (name, change) in enumerate(CASES.items()):
        for length in (years, 4 * years) if number < 2 else (years,):
            scenarios = [with_rights(change, length, seed) for seed in range(1, seeds + 1)]
            nets = [planner.expand(scenario).network for scenario in scenarios]
            show(
                f"{name}, {length} years", int(np.mean([net.arcs for net in nets])), list(map(measure, nets, scenarios))
            )
    heading("12 reservoirs, 50 years, one seed", "Tiers, s", "Every penalty smooth, s", "Times the tiers")
    for name, groups in (("Free supply", 0), ("One group", 1)):
        plain, curved = (timed(partial(planner.run, with_rights(one, 50, 1, groups)))[0] for one in (None, smooth))
        row(name, f"{plain:.2f}", f"{curved:.1f}", f"{curved / plain:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--years", type=int, default=50)
    main(**vars(parser.parse_args()))
