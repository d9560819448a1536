"""The paper's method: principal component regression and its three bootstraps.

Everything is computed from principal component scores, so no resample needs a p x p matrix.
Comments use the symbols of docs/method.md. There are three truncation levels: h components give
the estimate, k give the residuals, and g give the slope that the bootstrap takes as true.

The modules, in the order in which to read them:

- `fit` is the regression, and `problem` adds the new curves and the levels.
- `worlds` holds the true slope of a bootstrap, as fitted or with the null hypothesis enforced.
- `wild`, `residual` and `paired` draw and refit the resamples. The first two share `refit`. The
  third finds each resample's components with `reweighted`, which uses `subspace`, `refinement` and
  `head_and_tail`.
- `sandwich` estimates the variances with which roots are studentised.
- `targets` and `schemes` turn the resamples into `roots`, the draws of estimate minus truth.
- `intervals` and `significance` turn roots into intervals and p-values.
- `cross_validation` chooses k, and `stability` chooses h.
- `conventions` switches between the method and the R package's version of it.
"""
