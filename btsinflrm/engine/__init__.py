"""The mathematics, with arrays in and arrays out.

`truncation` is the paper's method, which keeps the first few principal components. `shrinkage` is
the method of the estimators, which keeps all of them and shrinks their coefficients.
"""
