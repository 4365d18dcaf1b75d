"""A result in the terms of the CF conventions, as it is saved, and back in the user's own terms.

Nothing here names a variable. Whatever saving changes is kept beside it, as `original_units` is beside `units`.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from reports._result.variables import END

#: What saving may change, by the attribute that then keeps it.
_ORIGINAL = {f"original_{key}": key for key in ("units", "long_name", "cell_methods", "integer_type", "Conventions")}
#: The coordinate of whatever holds at the end of a step. It exists only in the file.
STEP_END = "time_end"
# CF allows no number in a unit, and the acre of UDUNITS is in survey feet, which would add six parts in a million.
_ACRE_FOOT = "acre ft3 US_survey_foot-2"
#: How UDUNITS spells each unit that a result may hold, alone or on either side of a slash.
_UDUNITS = {
    **{same: same for same in ("1", "%", "mm", "cm", "m", "in", "ft", "m2", "ha", "km2", "kW", "MW", "GW")},
    **{same: same for same in ("l", "m3", "Ml", "Gl", "hm3", "km3", "ft3", "s", "h", "d", "week", "month", "yr")},
    **{f"{power}h": f"{power} h" for power in ("kW", "MW", "GW")},
    "Mm3": "hm3",
    "AF": _ACRE_FOOT,
    "TAF": f"kilo{_ACRE_FOOT}",
    "MAF": f"mega{_ACRE_FOOT}",
    "MG": "megaUS_liquid_gallon",
    "USMG": "megaUS_liquid_gallon",
    "ImpMG": "megaUK_liquid_gallon",
}


def to_cf(result: xr.Dataset) -> xr.Dataset:
    """The result as CF-1.8 wants it, with the same names, dimensions and values. It shares its arrays."""
    result = from_cf(result)
    # A currency that is spelt like the volume unit cannot be told from it.
    currency = str(result.attrs.get("currency", "")) * (result.attrs.get("currency") != result.attrs.get("volume_unit"))
    variables = {name: _in_cf(name, variable, currency) for name, variable in result.variables.items()}
    for name, variable in result.data_vars.variables.items():
        # To CF, names are labels and not an axis, so they are listed too. The list is parted by blanks.
        labels = [
            label
            for label, along in result.coords.variables.items()
            if set(along.dims) <= set(variable.dims) and not _is_axis(label, along) and " " not in str(label)
        ]
        at_end = variable.attrs.get("cell_methods") == END
        if at_end and "time_bnds" in result.coords and set(result["time"].dims) <= set(variable.dims):
            labels.append(STEP_END)
            variables[STEP_END] = _step_end(result)
        # A method speaks of the variable's own `time`, so a point would be at the step's start.
        if at_end or "time" not in variable.dims:
            _change(variables[name].attrs, "cell_methods", None)
        variables[name].encoding["coordinates"] = " ".join(sorted(map(str, labels))) or None
    attrs = {key: _narrowed(value) for key, value in result.attrs.items()}
    if not all(_is_legal(name, variable) for name, variable in variables.items()):
        _change(attrs, "Conventions", None)
    return xr.Dataset(variables, attrs=attrs).set_coords([*result.coords, *{STEP_END} & variables.keys()])


def from_cf(saved: xr.Dataset) -> xr.Dataset:
    """The result as it was before `to_cf`. Any other comes back as it is."""
    variables = {}
    for name, variable in saved.drop_vars(STEP_END, errors="ignore").variables.items():
        attrs = own_attrs(variable)
        dtype = attrs.pop("integer_type", None)
        variables[name] = variable.astype(dtype) if dtype else variable.copy(deep=False)
        variables[name].attrs = attrs
        variables[name].encoding.pop("coordinates", None)
    result = xr.Dataset(variables, attrs=own_attrs(saved))
    return result.set_coords([name for name in saved.coords if name in variables])


def own_attrs(holder: xr.Dataset | xr.DataArray | xr.Variable) -> dict[Any, Any]:
    """The attributes in the user's terms, also where a saved result was opened with xarray alone."""
    kept = {key: value for key, value in holder.attrs.items() if key not in _ORIGINAL}
    return kept | {key: holder.attrs[keeper] for keeper, key in _ORIGINAL.items() if keeper in holder.attrs}


def _change(attrs: dict[Any, Any], key: str, value: str | None) -> None:
    if key in attrs:
        attrs[f"original_{key}"] = attrs.pop(key)
        attrs.update({key: value} if value else {})


def _in_cf(name: Hashable, variable: xr.Variable, currency: str) -> xr.Variable:
    attrs, encoding = {key: _narrowed(value) for key, value in variable.attrs.items()}, dict(variable.encoding)
    if (own := attrs.get("units")) is not None and (units := _udunits(str(own), currency)) != own:
        _change(attrs, "units", units)
        _change(attrs, "long_name", f"{attrs.get('long_name')}, in {own}" if own else attrs.get("long_name"))
    values = _narrowed(variable.values)
    if values.dtype != variable.dtype:
        attrs["original_integer_type"], encoding = variable.dtype.name, {}
    if _is_axis(name, variable):
        encoding["_FillValue"] = None
    return xr.Variable(variable.dims, values, attrs, encoding)


def _udunits(units: str, currency: str) -> str | None:
    """Money counts as a plain number. None for a unit that we do not know, which UDUNITS might misread."""
    if currency and f"{units}/".startswith(f"{currency}/"):
        units = "1" + units.removeprefix(currency)
    top, *below = terms = [_UDUNITS.get(term, "") for term in units.split("/")]
    return "/".join([top, *(f"({term})" if " " in term else term for term in below)]) if all(terms) else None


def _narrowed(value: Any) -> Any:
    """CF-1.8 has no integers that are unsigned or have 64 bits."""
    array = np.asarray(value)
    if _is_too_wide(array.dtype):
        least, most = int(array.min(initial=0)), int(array.max(initial=0))
        for dtype, limit in ((np.int32, 2**31 - 1), (np.float64, 2**53)):
            if -limit < least and most <= limit:
                return array.astype(dtype)
    return value


def _is_too_wide(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "u" or (dtype.kind == "i" and dtype.itemsize > 4)


def _is_axis(name: Hashable, variable: xr.Variable) -> bool:
    return variable.dims == (name,) and (variable.dtype.kind in "iufM" or name == "time")


def _is_legal(name: Hashable, variable: xr.Variable) -> bool:
    """An axis must rise or fall throughout. Sorting a sweep's would move the runs that a program finds by position."""
    values = variable.values
    in_order = not _is_axis(name, variable) or (values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all()
    return bool(in_order) and not _is_too_wide(values.dtype)


def _step_end(result: xr.Dataset) -> xr.Variable:
    ends, like = result["time_bnds"].variable.isel(bnds=1), result["time"].encoding
    encoding = {"dtype": "int32"} | {key: like[key] for key in ("units", "calendar") if key in like}
    return xr.Variable(ends.dims, ends.values, {"long_name": "end of the step, when the value holds"}, encoding)
