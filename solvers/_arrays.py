"""Names for the array types that the solvers pass about."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
#: A structured array, whose fields compiled code reads as attributes.
Records = Any
