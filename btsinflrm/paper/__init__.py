"""The Python interface: `FLRM` and its results, always with the corrected method."""
