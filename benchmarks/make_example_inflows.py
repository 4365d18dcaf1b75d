"""Write the synthetic inflows of the bundled examples.

Winters are wet and summers nearly dry, as on a Mediterranean island. The rivers share one wet or dry
signal a year, and the water years 2007 to 2011 are a drought.
"""

from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).parent.parent / "scenarios" / "examples"
SEASON = np.array([4, 9, 16, 17, 18, 15, 11, 5.5, 2, 0.7, 0.5, 1.3]) / 100  # October first


def inflows(start: str, wetness: np.ndarray, means: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """Monthly hm3 for rivers with these mean annual volumes."""
    months = pd.period_range(start, periods=12 * wetness.size, freq="M").rename("month")
    shared = np.outer(wetness, SEASON).ravel() * rng.lognormal(-0.06, 0.35, months.size)
    rivers = {name: mean * shared * rng.lognormal(-0.01, 0.15, months.size) for name, mean in means.items()}
    return pd.DataFrame(rivers, months).round(2)


def main() -> None:
    rng = np.random.default_rng(7)
    wetness = rng.lognormal(0.06, 0.32, 30)
    wetness[16:21] = 0.55, 0.34, 0.28, 0.42, 0.6
    rivers = {"monte_alto": 190.0, "gola": 55.0, "pianura": 45.0, "rio_verde": 70.0}
    for name, table in (
        ("island", inflows("1990-10", wetness, rivers, rng)),
        ("starter", inflows("2015-10", np.array([1.2, 0.9, 0.45, 0.6, 1.3]), {"river": 90.0}, rng)),
    ):
        table.to_csv(EXAMPLES / name / "synthetic-inflows.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
