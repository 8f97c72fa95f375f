"""`detect` and `adaptive_test`. Ours, not the paper's; docs/methods.md explains each step.

A panel passes through the files in this order.

==================  =====================================================================
``detect``          the call that finds every change
``preparation``     checks the options and standardises the series
``strays``          pulls in stray values, and names them
``search``          proposes changes, fits the noise and prunes, until they have settled
``proposals``       too many places that may hold a change
``windows``         the scan for a step or a pulse of any length
``parts``           the kinds of change looked for, and the evidence for each
``noise_model``     the noise around a set of changes, from the next eight files
``cycles``          the series less their cycle
``columns``         the series net of their common factors, and the factors
``gaps``            the expected value in a gap
``volatility``      a local standard deviation for each value
``flags``           the variance and the tails of rare events in very short segments
``cosines``         Σ⁻¹ along time
``library``         the candidate spectra
``spectra``         each column's spectrum, fitted from them
``rounds``          prunes and refines the changes under one fit of the noise
``steps``           one step between its neighbours, by generalised least squares
``tails``           puts a z² with heavy tails or an uneven variance on the normal scale
``inflation``       how much more a sum of z² varies than for independent normal columns
``significance``    the p-value of a step's evidence, by permutation
``location``        the best place for a change, and its interval
``drift``           compares the changes with fewer changes in slower noise
``changed_series``  which series moved, and how far
``doubtful``        the shifts that only slower noise explains away
``adaptive``        the test for one change, from the same pieces
==================  =====================================================================
"""
