"""The statistics of Aston and Kirch, in the paper's order and symbols. Every test runs this code.

Read the files in this order. The paper numbers its equations afresh in each section; the prefix is ours.

=================  ====================================================================
``cusum``          (2.3), the CUSUM process Z of every series
``projection``     (2.2) and (2.4), the projected CUSUM U and its variance τ²
``variance``       (2.8) and (2.9), the estimates of τ² in Lemma 2.2
``functionals``    (2.10) and Corollary 2.3, from a process to a test statistic
``location``       Corollary 2.5, the estimated change point
``multivariate``   (3.1), the quadratic form Z′AZ
``panel``          (3.2), the panel process V
=================  ====================================================================

A panel has shape ``(..., T, d)`` and a process ``(..., T)``, for k = 1, ..., T. The leading axes hold
as many panels as you like, so one test, its permutations and a simulation share each formula.
"""
