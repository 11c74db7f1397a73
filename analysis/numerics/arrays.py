"""The types of numbers and arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: A number, or an array of them with one entry for each member of a batch.
Batch: TypeAlias = Any
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator
