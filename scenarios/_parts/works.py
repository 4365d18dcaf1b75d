"""Building options: adding their sizes to the capacities that they expand."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scenarios._document.document import Document, Origin
from scenarios._parts.basin import Basin
from scenarios._parts.option import ROUNDING


def built_in_the_file(basin: Basin) -> dict[str, float]:
    """The share of each option that has the key `built`."""
    return {one.name: one.built_share for one in basin.options if one.built_share is not None}


def checked_shares(basin: Basin, shares: Mapping[str, float]) -> dict[str, float]:
    """The shares, with rounding past 0 or 1 taken off. Raises `ValueError` unless they are of options on offer."""
    offered = [option.name for option in basin.options]
    for name, share in shares.items():
        if name not in offered:
            raise ValueError(f"there is no option {name!r} on offer; there are: {', '.join(offered) or 'none'}")
        if not -ROUNDING <= share <= 1 + ROUNDING:
            raise ValueError(f"the share of {name!r} that is built must be from 0 to 1, not {share}")
    return {name: min(max(float(share), 0.0), 1.0) for name, share in shares.items()}


def with_works(basin: Basin, shares: Mapping[str, float]) -> dict[str, Any]:
    """The attributes of a basin that change when these shares of its options are built."""
    sections: dict[str, dict[str, Any]] = {}
    for option in basin.options:
        if share := shares.get(option.name):
            if option.section not in sections:
                sections[option.section] = {part.name: part for part in getattr(basin, option.section)}
            part = sections[option.section][option.item]
            sections[option.section][option.item] = replace(part, capacity=part.capacity + share * option.added)
    built = (replace(option, built_share=shares[option.name]) for option in basin.options if option.name in shares)
    return {section: tuple(parts.values()) for section, parts in sections.items()} | {
        "options": tuple(option for option in basin.options if option.name not in shares),
        "works": (*basin.works, *built),
    }


def noting_works(document: Document, basin: Basin, shares: Mapping[str, float]) -> Document:
    """The settings, with the key `built` for each of these options."""
    for option in basin.options:
        if option.name in shares:
            keys = ("options", option.name)
            size = Document(shares[option.name] * option.up_to, Origin(document.place(keys)))
            document = document.put((*keys, "built"), size)
    return document
