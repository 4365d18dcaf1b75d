"""What the planner remarked on in its own plans."""

import json
from typing import Any

import xarray as xr


def review(result: xr.Dataset) -> list[dict[str, Any]]:
    """Every remark, with its `check`, `item`, `step`, `setting` and `text`, and whether it is a `warning`."""
    return list(json.loads(result.attrs.get("review") or "[]"))


def advice(result: xr.Dataset) -> list[str]:
    """The remarks that are not among the result's warnings."""
    return [remark["text"] for remark in review(result) if not remark["warning"]]
