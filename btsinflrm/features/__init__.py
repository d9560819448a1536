"""From curves and covariates to the matrices that the engine fits.

Curves go through a list of steps (`chain.py`). A new kind of step is one new file with a subclass
of `step.Step`, and its entry in `catalogue.py`.
"""
