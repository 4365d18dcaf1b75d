"""The size of a basin expanded over time, told from its settings before any array is built."""

from scenarios._setting import Setting

MOST_ARCS = 50_000_000


def expanded_size(root: Setting, steps: int) -> int:
    """The number of arcs, to within a few a year; or that of nodes, in a basin that has more of those."""
    reservoirs, junctions, sources, demands, links = (
        root[section].named().values() for section in ("reservoirs", "junctions", "sources", "demands", "links")
    )
    arcs = len(sources) + len(links) + sum(2 + reservoir["target"].given for reservoir in reservoirs)
    for demand in demands:
        penalty = demand["penalty"].value
        tiers = len(penalty) if isinstance(penalty, list) and any(isinstance(tier, dict) for tier in penalty) else 1
        grouped = str(demand["supply"].value).strip().lower() in ("equal", "proportionate")
        arcs += tiers + grouped * ((tiers > 1) + demand["return"].given)
    return steps * max(arcs, len(reservoirs) + len(junctions) + len(sources) + len(demands))


def check_size(root: Setting, steps: int, max_arcs: int) -> None:
    """Raise `ScenarioError` if the basin is past the limit."""
    if (arcs := expanded_size(root, steps)) > max_arcs:
        limit = f"{max_arcs // 10**6} million" if max_arcs and max_arcs % 10**6 == 0 else f"{max_arcs:,}"
        root["horizon"].error(
            f"{steps:,} steps of this basin expand to about {arcs:,} arcs, past the limit of {limit}; shorten the "
            "horizon, use a longer step, or raise the limit with --max-arcs (max_arcs in Python)"
        )
        root.findings.raise_errors()
