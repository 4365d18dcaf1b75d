"""What nobody who reads a result should miss: present values, perfect foresight, or a rule that is not saved."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from reports._analysis.discounting import rate_words, rates_of
from reports._result.dataset import names_of
from reports._result.words import count, listed

_STEPWISE = '--set "foresight={window: 1}"'
#: How a study gives the operator's view. Any other needs the whole period in view, so only a run can.
_CURES = dict.fromkeys(("run", "compare", "sweep", "invest"), f"add {_STEPWISE}")
_CURES["firm_yield"] = "add --reliability"


def notices(result: xr.Dataset) -> Iterator[str]:
    """A line or two each, for the top of the page and the workbook, and for the terminal."""
    yield from _present_values(result)
    yield from _foresight(result)
    if "rule" in result.attrs:
        yield (
            f"The Python rule {result.attrs['rule']} was in force. It is not saved with the result, so the scenario "
            "alone does not give this plan again."
        )


def _present_values(result: xr.Dataset) -> Iterator[str]:
    if len(rates := rates_of(result)) > 1:
        yield (
            f"Money is present value, but at rates from {rate_words(rates[0])} to {rate_words(rates[-1])} a year, so "
            "the sums of runs with different rates cannot be set against each other."
        )
    elif rates[0] and result.attrs["study"] != "security":  # That study has no money in it.
        yield f"All money is present value at the start, discounted at {rate_words(rates[0])} a year."


def _foresight(result: xr.Dataset) -> Iterator[str]:
    views = np.ravel(result["foresight"].values if "foresight" in result else result.attrs.get("foresight", ""))
    perfect, plans = views == "perfect", np.count_nonzero(views != "")
    if not perfect.any():
        return
    if "operated_objective" in result.attrs:
        yield (
            "The works are chosen with perfect foresight: every drought is seen coming. "
            'For an operator\'s view of them, see the figures marked "as operated".'
        )
        return
    if perfect.sum() == plans:
        cure = _CURES.get(result.attrs["study"], f"use `planner run` with {_STEPWISE}")
        yield (
            "These results assume perfect foresight: every drought is seen coming. "
            f"For an operator's view, {cure}, set triggers, or use `planner rules`."
        )
        return
    if result.attrs["study"] == "compare":
        who = listed(np.array(names_of(result, "policy"))[perfect], 3)
    else:
        who = f"{perfect.sum():,} of the {count(plans, 'plan')}"
    yield (
        f"Only {who} {'has' if perfect.sum() == 1 else 'have'} perfect foresight, which makes the comparison unfair. "
        f"For an operator's view of all, add {_STEPWISE}, set triggers, or use `planner rules`."
    )
