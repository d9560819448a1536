"""Sources of random numbers: R's stream and NumPy's generators behind one interface."""
