"""The size of a basin expanded over time, told from its settings before any array is built."""

from scenarios._document.setting import Setting
from scenarios._parts.part import KINDS

MOST_ARCS = 50_000_000


def check_size(root: Setting, steps: int, max_arcs: int) -> None:
    """Raise `ScenarioError` if the basin has more arcs, nodes or series. It counts to within a few a year."""
    items = [(kind, item) for section, kind in KINDS.items() for item in root[section].named().values()]
    counts = [(kind.arcs_a_step(item), kind.section.nodes, kind.series(item)) for kind, item in items]
    a_step = max(map(sum, zip(*counts, strict=True)), default=0)
    if (arcs := steps * a_step) > max_arcs:
        limit = f"{max_arcs // 10**6} million" if max_arcs and max_arcs % 10**6 == 0 else f"{max_arcs:,}"
        fits = f" to {max_arcs // a_step:,} steps" * (max_arcs >= 2 * a_step)
        root["horizon"].error(
            f"{steps:,} steps of this basin expand to about {arcs:,} arcs, past the limit of {limit}; shorten the "
            f"horizon{fits}, use a longer step, or raise the limit with --max-arcs (max_arcs in Python)"
        )
        root.findings.raise_errors()
