"""Type aliases used throughout the package."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Weight: TypeAlias = float | Callable[[Floats], ArrayLike]
Variance: TypeAlias = Literal["pooled", "split"] | Floats | Callable[[Floats], Floats]
Change: TypeAlias = Literal["single", "epidemic"]
Functional: TypeAlias = Literal["max", "sum", "sum-abs"]
Method: TypeAlias = Literal["auto", "asymptotic", "permutation"]
