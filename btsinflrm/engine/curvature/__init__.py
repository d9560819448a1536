"""A response that bends: further columns that let the shrunk regression follow it, and a test.

A linear fit comes first. It gives a `metric`, which says how far apart two curves are. The `kernel`
turns each curve's closeness to some training curves, the landmarks, into columns. `tuning` chooses
the kernel's width and weight, and `linearity` tests whether it is needed at all, with its `probes`
and its `null_model`.

The symbols are those of the package `shrinkage`, and further:

======== ==========================================================================
t        a curve's scores in the metric
phi      its kernel features, for which phi . phi' is about the kernel of two curves
r, w     the kernel's relative width, and its weight beside t
======== ==========================================================================
"""
