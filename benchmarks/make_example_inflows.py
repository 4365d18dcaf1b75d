"""Write the synthetic inflows of the bundled examples.

The rivers of a basin share one wet or dry signal a year. On the island and in the starter, winters are wet and
summers nearly dry; the island's water years 2007 to 2011 are a drought. The cascade's river is fed by snow, and its
drought is in 2012 to 2014.
"""

from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).parent.parent / "scenarios" / "examples"
# Each month's share of the year, October first.
WINTER_RAIN = np.array([4, 9, 16, 17, 18, 15, 11, 5.5, 2, 0.7, 0.5, 1.3]) / 100
SNOWMELT = np.array([5, 4.5, 3.5, 3, 3, 5, 11, 21, 21, 12, 6, 5]) / 100


def inflows(
    start: str, wetness: np.ndarray, means: dict[str, float], rng: np.random.Generator, season: np.ndarray = WINTER_RAIN
) -> pd.DataFrame:
    """Monthly hm3 for rivers with these mean annual volumes."""
    months = pd.period_range(start, periods=12 * wetness.size, freq="M").rename("month")
    shared = np.outer(wetness, season).ravel() * rng.lognormal(-0.06, 0.35, months.size)
    rivers = {name: mean * shared * rng.lognormal(-0.01, 0.15, months.size) for name, mean in means.items()}
    return pd.DataFrame(rivers, months).round(2)


def main() -> None:
    rng = np.random.default_rng(7)
    wetness = rng.lognormal(0.06, 0.32, 30)
    wetness[16:21] = 0.55, 0.34, 0.28, 0.42, 0.6
    rivers = {"monte_alto": 190.0, "gola": 55.0, "pianura": 45.0, "rio_verde": 70.0}
    snow_rng = np.random.default_rng(11)
    snow = snow_rng.lognormal(0.03, 0.18, 15)
    snow[6:9] = 0.62, 0.45, 0.6
    dams = {"high_tarn": 850.0, "narrows": 240.0, "millpool": 110.0}
    for name, table in (
        ("island", inflows("1990-10", wetness, rivers, rng)),
        ("starter", inflows("2015-10", np.array([1.2, 0.9, 0.45, 0.6, 1.3]), {"river": 90.0}, rng)),
        ("cascade", inflows("2005-10", snow, dams, snow_rng, SNOWMELT)),
    ):
        table.to_csv(EXAMPLES / name / "synthetic-inflows.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
