"""Whether the links that limits name are in the basin, and make sense together."""

from scenarios._changes.paths import link_ends, links_named, no_such_item
from scenarios._document.setting import Setting
from scenarios._parts.basin import Basin
from scenarios._parts.weighted_links import Weighted


def check_limits(basin: Basin, limits: Setting) -> None:
    """Record the faults and warnings."""
    links = dict.fromkeys(link.name for link in basin.links)
    for limit in basin.limits:
        _check_names(basin, links, limit.of, limits[limit.name]["of"])
        _check_names(basin, links, limit.share_of, limits[limit.name]["share_of"])
        if limit.share_of and dict(limit.share_of) == dict(limit.of):
            limits[limit.name]["share_of"].warn(
                "is the same as 'of', so the share is 100% whenever water flows; add the other links of the mix"
            )


def _check_names(basin: Basin, links: dict[str, None], weighted: Weighted, setting: Setting) -> None:
    seen = set()
    for (name, _), (_, entry) in zip(weighted, links_named(setting), strict=False):
        if name not in links:
            entry.error(_unknown(basin, name))
        elif name in seen:
            entry.error(f"names '{name}' twice; name it once, with a weight if it counts for more")
        seen.add(name)


def _unknown(basin: Basin, name: str) -> str:
    """The fault, with the links that were probably meant by the name of a node or by two ends."""
    nodes = basin.nodes
    if name in nodes:
        own = [link.name for link in basin.links if name in (link.tail, link.head)]
        hint = f", such as '{own[0]}'" if own else ""
        return f"'{name}' is a {nodes[name]}, but a limit is on links; name those to or from it{hint}"
    ends = link_ends(name, nodes)
    if other := next((link.name for link in basin.links if (link.tail, link.head) == ends), None):
        return f"there is no link '{name}'; the one between these nodes is named '{other}'"
    return no_such_item("links", name, [link.name for link in basin.links])
