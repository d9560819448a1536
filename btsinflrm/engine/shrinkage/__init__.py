"""The mathematics of the estimators: regression on curves with shrunk principal components.

The model is ``y = x . beta + f . gamma + error``, for a curve x and a row f of fixed columns (a
one for the intercept, then the covariates). The slope beta is shrunk, and gamma is not.

To follow a fit, read `design` (the decomposition of the curves), `candidates` (how far to shrink),
`fit` (the estimates) and `fitting` (the weights of the rows). To follow an interval, read
`functionals` (standard errors) and `bootstrap`, then `profile` and `steepness` for two classes, and
`measurement` for prediction intervals. The bootstrap's sums are in `resampling` and `stacks`, and
`screening` skips those that cannot change an interval. `evidence` compares matrices.

The formulas in the comments use these symbols, and a prime for the transpose:

======== ==========================================================================
X, y     the curves and the response, one row for each observation, after weighting
F = QR   the fixed columns and their QR decomposition
U S V'   the thin SVD of X - QQ'X, with r singular values s_j
n, d     the number of rows; n less the number of fixed columns
g_j      the shrinkage factor of component j: 1 keeps all of it, and 0 drops it
H, e     the hat matrix QQ' + U diag(g) U', and the residuals y - Hy
sigma2   the variance of the noise
======== ==========================================================================

Shapes are written as the names of their axes, such as (row, response). A "component" is a
principal component of the curves. Several responses are turned into their own principal
components, the "response components", and each of those is fitted as a single response.
"""
