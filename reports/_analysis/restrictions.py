"""The shortage that triggers cut by plan, apart from the failures beyond it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from reports._analysis.metrics import failed, failing_fraction
from reports._result.dataset import names_of
from reports._result.errors import ReportError
from reports._result.words import how_often, listed, percent, volume

__all__ = ["failures"]

#: What people call the two parts of a shortage.
CUT, FAILED = "Cut by plan", "Failed"
RESTRICTION_NOTE = "The shortage is what triggers cut by plan, plus what failed beyond those restrictions."
#: How many demands are told before the rest are left to the tables.
_NAMED = 3


def is_restricted(plan: xr.Dataset) -> bool:
    """Whether a trigger cuts any demand in any step."""
    return "restricted" in plan and bool((plan["restricted"] > 0).any())


def failures(result: xr.Dataset) -> xr.DataArray:
    """The shortage beyond restrictions, with the dimensions of `shortage`. Without restrictions it is all of it."""
    if "shortage" not in result or "required" not in result:
        raise ReportError("this result holds no plan: `required` and `shortage` are needed")
    short = result["shortage"]
    if "restricted" in result:
        required, cut = (
            result[name].variable.set_dims(dict(short.sizes)).values for name in ("required", "restricted")
        )
        short = short.copy(data=failed(required, short.values, cut))
    return short.rename("failed").assign_attrs(long_name="shortage beyond restrictions")


def beyond_restrictions(plan: xr.Dataset) -> xr.Dataset:
    """The plan with only its failures as `shortage`."""
    return plan.drop_vars("restricted", errors="ignore").assign(shortage=failures(plan))


def shortage_parts(plan: xr.Dataset) -> dict[str, xr.DataArray]:
    """The two parts of the shortage by their headings, or nothing where no trigger can restrict."""
    return {CUT: plan["restricted"], FAILED: failures(plan)} if "restricted" in plan else {}


def restriction_findings(plan: xr.Dataset) -> Iterator[str]:
    """How often and how deeply the most restricted demands are cut."""
    required, cut, names = plan["required"].values, plan["restricted"].values, names_of(plan, "demand")
    depth = failing_fraction(required, cut)
    ranked = [at for at in np.argsort(-cut.sum(axis=0), kind="stable") if depth[:, at].any()]
    named = _NAMED + (len(ranked) == _NAMED + 1)
    for at in ranked[:named]:
        own = depth[depth[:, at] > 0, at]
        yield (
            f"{names[at]} is restricted {how_often(own.size, len(depth), plan.attrs['step'])}, by "
            f"{'up to ' * int(np.ptp(own) > 1e-6)}{percent(own.max())}: {volume(plan, cut[:, at].sum())} in all."
        )
    if ranked[named:]:
        yield f"Also restricted: {listed(names[at] for at in ranked[named:])}."
