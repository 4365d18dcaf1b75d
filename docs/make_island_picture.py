"""Draw `docs/island.png`, the picture in the README: `python -m docs.make_island_picture`."""

from pathlib import Path

from matplotlib.figure import Figure

import planner
import reports

plan = planner.run(planner.example())
figure = Figure(figsize=(12, 5.6), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=[1, 1.05])
basin, (storage, shortage) = left.subplots(), right.subplots(2)
reports.plot_schematic(plan, basin)
reports.plot_storage(plan, storage)
reports.plot_shortage(plan, shortage)
storage.get_legend().set_loc((0.02, 0.08))
storage.spines[["top", "right"]].set_visible(False)
for ax, title in (
    (basin, "Isola Serena, a synthetic basin: lines are as wide as their flow"),
    (storage, "Water in its four reservoirs through a long drought"),
    (shortage, "When water is short"),
):
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold")
figure.savefig(Path(__file__).with_name("island.png"), dpi=130, metadata={"Software": None})
