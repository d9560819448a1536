"""The paper's method for Python users: `FLRM` and its results, with none of R's departures."""
