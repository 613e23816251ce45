"""The warning for a defect of R whose right value is at hand."""

from typing import Any

import numpy as np

from pyhomals.core.errors import warn_of_defect
from pyhomals.core.wording import USE_EXACT

MATERIAL = 1e-6


def differs(what: str, as_r: Any, right: Any, why: str) -> None:
    """For a defect whose right value is at hand."""
    if not np.allclose(as_r, right, rtol=MATERIAL, atol=1e-12, equal_nan=True):
        both = f" ({as_r:.5g}, where {right:.5g} is right)" if np.ndim(as_r) == 0 else ""
        warn_of_defect(f"R's {what} is wrong{both}: {why}. " + USE_EXACT)
