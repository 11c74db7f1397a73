"""Where each unit's rows lie, among readings that are in order of unit."""

import numpy as np
import pandas as pd


def first_and_last(read: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The positions of each unit's first row, and of its last."""
    first = np.flatnonzero(np.diff(read["unit"], prepend=-1))
    return first, np.append(first[1:], len(read)) - 1
