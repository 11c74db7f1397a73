"""The types of numbers and arrays, and the range of a usable number."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

#: A NumPy array of numbers, counts or flags.
Array: TypeAlias = np.ndarray
#: A number, or an array of them with one entry for each member of a batch.
Batch: TypeAlias = float | Array
#: What a user may give for one number or several.
Numbers: TypeAlias = float | Sequence[float] | Array
#: What picks members of a batch.
Index: TypeAlias = int | slice | Sequence[int] | Array
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator

#: Near the least and the greatest positive numbers that floating point holds.
TINY, HUGE = 1e-300, 1e300
