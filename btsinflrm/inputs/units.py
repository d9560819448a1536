"""The units that a file declares for its curves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Units:
    """Each is spelled as in the file, or is None where the file does not say."""

    points: str | None = None  # of the grid, such as "nm" or "1/CM"
    values: str | None = None  # of the curves, such as "ABSORBANCE"
