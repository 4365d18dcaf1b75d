"""The scenarios that come with the product."""

from pathlib import Path

__all__ = ["example"]


def example(name: str = "island") -> Path:
    """The scenario file of a bundled example: `island`, or the small commented `starter`."""
    folder = Path(__file__).parent / "examples"
    names = sorted(path.parent.name for path in folder.glob("*/basin.yaml"))
    if name not in names:
        raise ValueError(f"there is no example {name!r}; choose from {', '.join(names)}")
    return folder / name / "basin.yaml"
