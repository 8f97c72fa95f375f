"""A named test with its options, and its power at finite T."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

from hdcp._checks import check_choice, check_count
from hdcp.core.types import Method
from hdcp.planning.crossing import MaxTest, check_setting
from hdcp.planning.squares import KnownVariance, PooledCovariance, PooledVariances, Squares

TestName: TypeAlias = Literal["projection", "panel", "multivariate"]
VarianceName: TypeAlias = Literal["pooled", "known"]


@dataclass(frozen=True)
class Design:
    """The options of `hdcp.planning.power`."""

    test: TestName
    d: int | None
    theta: float
    alpha: float
    variance: VarianceName
    method: Method
    n_changed: int | None

    def __post_init__(self) -> None:
        check_choice("test", self.test, ("projection", "panel", "multivariate"))
        check_choice("variance", self.variance, ("pooled", "known"))
        check_choice("method", self.method, ("auto", "asymptotic", "permutation"))
        check_setting(self.theta, self.alpha)
        if self.test != "projection":
            check_count(f"d, the number of series for the {self.test} test,", self.d)
            if self.variance == "known" and self.permutes:
                raise ValueError(
                    f"With variance='known' the {self.test} test is planned only for method='asymptotic'."
                )
        elif self.d is not None:
            raise ValueError("A projection's power depends on d only through the size ℰ₁; leave d out.")
        if self.n_changed is not None:
            check_count("n_changed", self.n_changed)
            if (self.test, self.variance) != ("panel", "pooled"):
                raise ValueError(
                    "n_changed matters only to the panel test with pooled variances; leave it out."
                )
            if self.n_changed > self.series:
                raise ValueError(f"n_changed must be at most d = {self.d}; got {self.n_changed}.")

    @property
    def series(self) -> int:
        return int(self.d or 1)

    @property
    def permutes(self) -> bool:
        if self.method == "auto":  # as the tests themselves decide
            return self.test == "panel" or (self.test, self.variance) == ("multivariate", "known")
        return self.method == "permutation"

    @property
    def fewest_rows(self) -> int:
        """Below this the approximations for estimated variances are too rough."""
        return max(20, 4 * self.series) if (self.test, self.variance) == ("multivariate", "pooled") else 20

    def power_curve(self, T: int) -> Callable[[float], float]:
        """The rejection rate as a function of the size of the change."""
        check_count("T, to plan for this test,", T, minimum=self.fewest_rows)
        return _power_curve(self, int(T))

    def squares(self, T: int) -> Squares:
        # Permuting one series leaves its variance unchanged, so knowing that variance gains nothing.
        if self.variance == "known" and not self.permutes:
            return KnownVariance(self.series)
        if self.test == "panel" and self.series > 1:
            return PooledVariances(self.series, T, self.n_changed or self.series)
        return PooledCovariance(self.series, T)


@lru_cache(maxsize=256)
def _power_curve(design: Design, T: int) -> Callable[[float], float]:
    theta = min(max(round(design.theta * T), 1), T - 1) / T
    squares, variance = design.squares(T), theta * (1 - theta)
    test = MaxTest("panel" if design.test == "panel" else "bridge", squares, T)
    if design.permutes:
        critical = test.exact_critical_value(design.alpha, theta)
    else:
        critical = test.limit_critical_value(design.alpha)
    if not (design.permutes and isinstance(squares, PooledVariances)):
        rate = test.power(critical, theta)
        return lambda size: rate(size * T**0.5)

    centre = (squares.mean - squares.d) / squares.d**0.5 / 4  # pooled variances lift V by this at t = ½

    def permuted_rate(size: float) -> float:
        signal = min(size * T**0.5, 1e8)
        most = (critical - centre) * squares.d**0.5 / variance
        spread = squares.permuted_spread(signal**2 * variance, most)
        return test.power(centre + spread * (critical - centre), theta)(signal)

    return permuted_rate
