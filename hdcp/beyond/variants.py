"""Our variants of the paper's tests: permuted, factor-scaled, long-run, and with several directions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hdcp._input.options import is_option
from hdcp._input.sample import Sample
from hdcp.beyond.autoregression import fit_coefficients, innovations_of, long_run_ratio, recolour
from hdcp.beyond.factors import fit_factors
from hdcp.beyond.long_run import long_run_variance, whiten_long_run
from hdcp.beyond.permutation import by_permutation, with_few_columns
from hdcp.core.cusum import centre
from hdcp.core.functionals import Form
from hdcp.core.multivariate import multivariate_process
from hdcp.core.panel import panel_process, standardise_squares
from hdcp.core.projection import projection_process
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats, Seed
from hdcp.core.variance import pooled_variance
from hdcp.results.pvalue import PValue, by_limit_law
from hdcp.results.test import ChangeTestResult, result_of_process

# Factor scaling mistakes a very large change for a factor. A second statistic guards against
# that, and needs only this share of the level because it is there for large changes alone.
_GUARDED_SHARES = (0.95, 0.05)


@dataclass(frozen=True)
class Variant:
    """One call of a test with options of ours. ``permute`` is False if the limit law is wanted."""

    sample: Sample
    form: Form
    permute: bool
    n_resamples: int
    rng: Seed
    long_run: bool = False
    bandwidth: int | None = None

    def projection_test(self, projected: Floats, variance: Any, m: int) -> ChangeTestResult:
        """``projected`` has a column for each of m directions, and m more if they have a guard."""
        form, variance = self.form, self._estimator(variance)
        shares = _GUARDED_SHARES if projected.shape[1] > m else (1.0,)

        def processes(series: Floats) -> Floats:
            each = projection_process(series, variance, form.change)
            return each.reshape(*each.shape[:-2], len(shares), m, -1)

        paths = processes(projected)
        statistics = form.statistic(paths)
        observed = statistics.max(axis=-1)
        if self.permute:
            pvalue = self._permuted(
                lambda series: form.statistic(processes(series)).max(axis=-1), observed, projected, shares
            )
        else:
            pvalue = by_limit_law(observed, form, shares=[share / m for share in shares])
        best = int(first_maximiser(statistics[pvalue.part])) - 1
        return self._result("Projection test", pvalue, paths[pvalue.part, best], best if m > 1 else None)

    def long_run_panel_test(self) -> ChangeTestResult:
        variance = self._estimator("long-run")
        V = panel_process(self.sample.centred, variance)
        if self.permute:
            pvalue = self._permuted_process(partial(panel_process, variance=variance), V, self.sample.centred)
        else:
            pvalue = by_limit_law(self.form.statistic(V), self.form, "panel")
        return self._result("Panel test", pvalue, V)

    def factor_panel_test(self) -> ChangeTestResult:
        """The panel test on the series net of their factors, guarded by a test on the factors alone."""
        centred, d = self.sample.centred, len(self.sample.variances)
        columns = fit_factors(centred, self.sample.variances).separate(centred)
        columns /= np.sqrt(np.maximum(pooled_variance(columns), 1e-4))
        n_factors = columns.shape[1] - d
        rows = np.hstack([with_few_columns(columns[:, :d]), columns[:, d:]])

        def processes(panels: Floats) -> Floats:
            paths = [standardise_squares(multivariate_process(panels), d + n_factors)]
            if n_factors:
                paths.append(standardise_squares(multivariate_process(panels[..., -n_factors:]), n_factors))
            return np.stack(paths, axis=-2)

        paths, statistic = processes(rows), self.form.statistic
        pvalue = self._permuted(
            lambda panels: statistic(processes(panels)), statistic(paths), rows, _GUARDED_SHARES[: len(paths)]
        )
        fired = ("series", "factors")[pvalue.part]
        return self._result("Factor-scaled panel test", pvalue, paths[pvalue.part], fired)

    def multivariate_test(self, white: Floats) -> ChangeTestResult:
        def process_of(panels: Floats) -> Floats:
            return multivariate_process(whiten_long_run(panels, self.bandwidth) if self.long_run else panels)

        process = process_of(white)
        if self.permute:
            pvalue = self._permuted_process(process_of, process, with_few_columns(white))
        else:
            pvalue = by_limit_law(self.form.statistic(process), self.form, d=white.shape[1])
        return self._result("Multivariate test", pvalue, process)

    def _estimator(self, variance: Any) -> Any:
        long_run = is_option(variance, "long-run")
        return partial(long_run_variance, bandwidth=self.bandwidth) if long_run else variance

    def _permuted_process(
        self, process_of: Callable[[Floats], Floats], process: Floats, rows: Floats
    ) -> PValue:
        statistic = self.form.statistic
        return self._permuted(lambda X: statistic(process_of(X))[..., None], statistic(process)[None], rows)

    def _permuted(
        self,
        statistics: Callable[[Floats], Floats],
        observed: Floats,
        centred: Floats,
        shares: Sequence[float] = (1.0,),
    ) -> PValue:
        """Dependent rows are not exchangeable, so their AR(1) innovations are permuted and recoloured."""
        rows, evaluate = centred, statistics
        if self.long_run:
            coefficients = fit_coefficients(centred)
            rows = innovations_of(centred, coefficients)

            def evaluate(innovations: Floats) -> Floats:
                return statistics(centre(recolour(innovations, coefficients)))

        return by_permutation(evaluate, observed, rows, self.n_resamples, self.rng, shares=shares)

    def _result(
        self, name: str, pvalue: PValue, process: Floats, fired: int | str | None = None
    ) -> ChangeTestResult:
        # Dependence in time widens the variance of each series' mean by this ratio.
        ratio = long_run_ratio(fit_coefficients(self.sample.centred)) if self.long_run else 1.0
        return result_of_process(
            name,
            self.sample,
            pvalue,
            self.form,
            process,
            fired=fired,
            variance_ratio=ratio,
            assumes_independence=not self.long_run,
        )


def factor_scaled(sample: Sample, directions: Floats) -> Floats:
    """M⁻¹·direction for a factor model M, row by row, then the diagonally scaled rows as their guard."""
    factors = fit_factors(sample.centred, sample.variances)
    return np.vstack([factors.solve(directions), directions / sample.variances])
