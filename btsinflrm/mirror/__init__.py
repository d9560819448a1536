"""The R mirror: BTSinFLRM's functions and R's samplers, under R's names and with R's numbers.

A bootstrap starts in `bootstraps`. `arguments` checks the call and fits the regression,
`resampling` runs the engine, `fields` arranges the intervals and p-values as R does, and `result`
holds them. A *field* is one entry of the list that R returns, such as ``CLT``.

The samplers are in `distributions`, `counts`, `sampling` and `multivariate`. They draw from the
stream in `session`.
"""
