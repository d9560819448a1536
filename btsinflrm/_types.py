"""Array types and the machine precision, shared by every layer."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating]
Ints: TypeAlias = NDArray[np.integer]
Bools: TypeAlias = NDArray[np.bool_]

# The gap between 1 and the next larger float, about 2.2e-16.
EPS = float(np.finfo(np.float64).eps)
