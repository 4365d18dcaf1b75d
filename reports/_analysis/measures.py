"""The totals by which runs are judged, as a sentence speaks of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from reports._analysis.runs import energy_columns, only_power
from reports._result.words import energy, money, power, volume


class Measure(NamedTuple):
    """A column of `totals`, times `sign`, is called by `words` and written out by `amount`."""

    column: str
    words: str
    amount: Callable[[Any], str]
    more_is_better: bool = False
    sign: int = 1


def measures(result: xr.Dataset, objectives: pd.Series, *columns: str) -> list[Measure]:
    """Those of these columns that the runs have something to say in.

    Where revenue makes all the `objectives` negative, they are spoken of as a gain.
    """
    paid = partial(money, result)
    known = [Measure("objective", "cost plus penalty", paid)]
    if energy_columns(result):
        if result["total_revenue"].fillna(0).any():
            gains = (objectives <= 0).all()
            known = [
                Measure("objective", "net gain", paid, True, -1) if gains else Measure("objective", "net cost", paid)
            ]
        known += [
            Measure("energy", "energy", energy, True),
            Measure("firm_energy", "firm energy", energy, True),
            Measure("firm_power", "firm power", power, True),
            Measure("revenue", "revenue", paid, True),
        ]
    if not only_power(result):
        known.append(Measure("shortage", "shortage", partial(volume, result)))
    if "total_restricted" in result:
        known.append(Measure("failed", "shortage beyond restrictions", partial(volume, result)))
    return [measure for column in columns for measure in known if measure.column == column]
