"""On a few rows, `np.append` and `np.diff` spend most of their time on their arguments."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def behind(first: Any, values: NDArray[Any]) -> NDArray[Any]:
    """`first` and then `values`, in their type."""
    joined = np.empty(len(values) + 1, values.dtype)
    joined[0], joined[1:] = first, values
    return joined


def differences(values: NDArray[Any]) -> NDArray[Any]:
    found: NDArray[Any] = values[1:] - values[:-1]
    return found
