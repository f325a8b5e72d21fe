"""Names for the array types in signatures, and the arithmetic of their indices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]


def round_up(count: int, multiple: int) -> int:
    """The least multiple of ``multiple`` that is not below ``count``."""
    return count + -count % multiple
