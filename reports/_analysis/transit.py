"""Where and when the water in links and return flows ends up, also in a result that has no delay or seepage."""

import xarray as xr


def arrived(result: xr.Dataset) -> xr.DataArray:
    """What reaches the end of each link in each step."""
    return result["arrived"] if "arrived" in result else result["flow"] - result["loss"]


def return_arrived(result: xr.Dataset) -> xr.DataArray:
    """The return flow of each demand that reaches its node in each step."""
    return result["return_arrived" if "return_arrived" in result else "returned"]


def loss_to(result: xr.Dataset) -> xr.DataArray:
    """The node at which each link's loss reappears, or empty text."""
    return result["loss_to"] if "loss_to" in result.coords else xr.full_like(result["link"], "", dtype=str)


def has_delays(result: xr.Dataset) -> bool:
    """Whether water can be under way between steps."""
    return "under_way" in result or "return_under_way" in result


def under_way(result: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """All the water in links and return flows at the end of each step, and at its start as that step's flows imply."""
    end = start = xr.zeros_like(result["cost"])
    for name, dim, set_off, came in (
        ("under_way", "link", result["flow"] - result["loss"], arrived(result)),
        ("return_under_way", "demand", result["returned"], return_arrived(result)),
    ):
        if name in result:
            end, start = end + result[name].sum(dim), start + (result[name] + came - set_off).sum(dim)
    return end.reset_coords(drop=True), start.reset_coords(drop=True)
