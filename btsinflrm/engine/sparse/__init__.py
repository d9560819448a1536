"""Reconstructing curves that are seen a few times each, with noise.

A curve is the broken line through its values theta at K knots. Across units theta ~ N(mu, Sigma),
and each observation has independent noise of variance s2. So a unit's observations are
v = B theta + noise, where each row of B has the two weights that interpolate at its time.

`sums` reduces each unit to a row of fixed length, `learning` estimates mu, Sigma and s2 from those
rows, and `population` gives each unit's conditional mean and covariance.
"""
