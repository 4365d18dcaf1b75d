"""Every numerical tolerance, named once. All are relative, so no answer depends on the units."""

import numpy as np

from solvers._arrays import Floats

#: A sum that is this small beside its terms is zero.
CANCELLED = 1e-12
#: What adding up exact terms can lose, as a share of their size: a few units in the last place.
SUMMED = 1e-15
#: The ratio test lets a flow pass its bound by this share of the typical flow, to choose a sound pivot.
OVERSHOOT = 1e-12
#: An arc enters when its reduced cost is this large beside the terms that make it up ...
ENTERS = 1e-11
#: ... and beside the largest cost, whose rounding error any potential may carry.
COST_NOISE = 1e-13
#: The same for flows, beside the largest flow.
FLOW_NOISE = 1e-13
#: A reduced cost under this share of its terms is a tie, which a later objective may settle.
TIED = 1e-9
#: The certificate's limit on balances and bounds, as a share of the flows concerned.
FEASIBLE = 1e-9
#: The certificate's limit on a reduced cost of the wrong sign, as a share of its terms.
OPTIMAL = 1e-8
#: A limit this close under a whole number reaches it, as 0.29 * 100 must.
WHOLE = 1e-14
#: Least squares are found on pieces of this share of an arc's size, which is about the error left in a share.
FINEST = 2.0**-32
#: A convex cost falls by at least this share of its price for each unit, up to the full flow.
LEAST_SLOPE = 1e-9
#: The worst shortfall is made least to within one of this many zones of an arc's size.
ZONES = 256
#: Data often stand in for "no limit" with a bound such as 1e12, which says nothing of the flows' size.
HUGE = 1e9


def typical(*arrays: Floats, below: float = np.inf) -> float:
    """The median of the non-zero magnitudes under `below`, from a sample, or 0 where there are none."""
    for stride in (1 + sum(array.size for array in arrays) // 4096, 1):
        sizes = np.abs(np.concatenate([array[::stride] for array in arrays]))
        sizes = sizes[(sizes > 0) & (sizes < below)]
        if stride == 1 or sizes.size >= 100:
            break
    return float(np.partition(sizes, (sizes.size - 1) // 2)[(sizes.size - 1) // 2]) if sizes.size else 0.0


def flow_scale(supply: Floats, lower: Floats, upper: Floats) -> float:
    """A guess at the size of the flows, made before any is known."""
    bounds = typical(lower, upper, below=HUGE)
    supplies = typical(supply[np.abs(supply) > FLOW_NOISE * max(min(bounds, 1.0), largest(supply))])
    return min(bounds, supplies) or bounds or supplies or typical(lower, upper) or 1.0


def flow_floor(supply: Floats, flow: Floats, scale: float) -> float:
    """The error allowed in any balance or bound, however small its own terms."""
    return FEASIBLE * typical(supply, flow) + least_floor(flow, scale)


def least_floor(flow: Floats, scale: float) -> float:
    """The part of that which is the rounding error of the largest flow."""
    return FLOW_NOISE * max(largest(flow), min(scale, 1.0))


def largest(values: Floats) -> float:
    """The largest magnitude, or 0 of none."""
    return float(max(values.max(initial=0.0), -values.min(initial=0.0)))
