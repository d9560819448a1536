"""What every step has in common: it can be fitted, applied and stored."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import pandas as pd

from btsinflrm._types import Floats


@dataclass(frozen=True)
class Curves:
    """Curves on their way through the steps."""

    values: Floats  # (curve, point)
    grid: Floats
    labels: pd.Index  # so that an error can name a curve

    @property
    def are_on_grid(self) -> bool:
        """False once a user's transformer has changed the number of columns."""
        return self.values.shape[1] == len(self.grid)


@dataclass(frozen=True)
class StoredStep:
    """A fitted step as plain values. The names in it are part of the format of saved models."""

    kind: str
    settings: Mapping[str, float] = field(default_factory=dict)
    arrays: Mapping[str, Floats] = field(default_factory=dict)

    def vector(self, name: str) -> Floats:
        """Return the array `name`, which must have one dimension."""
        if self.arrays[name].ndim != 1:
            raise ValueError(f"the {name} of the step {self.kind} is not a vector")
        return self.arrays[name]


class Step(ABC):
    """One transformation, which training curves and new curves go through alike.

    A step is a frozen dataclass, whose first fields are the numbers that `setting_names`
    lists. The defaults here suit a step with no other fields. One that learns arrays needs its own
    `fitted`, `stored` and `restored`.
    """

    kind: ClassVar[str]
    setting_names: ClassVar[tuple[str, ...]] = ()  # as users and saved models know them, in order
    has_whole_settings: ClassVar[bool] = True  # whether they count something, and are 0, 1, 2, ...
    needs_grid: ClassVar[bool] = True

    @property
    def name(self) -> str:
        """The step as a user writes it in ``preprocess``."""
        settings = [str(setting).removesuffix(".0") for setting in self.settings.values()]
        return ":".join([self.kind, *settings])

    @property
    def takes_rows_singly(self) -> bool:
        """Whether a curve's output is known not to depend on the curves that come with it."""
        return True

    @property
    def settings(self) -> dict[str, float]:
        """The values of the first fields, under their `setting_names`."""
        return dict(zip(self.setting_names, vars(self).values(), strict=False))

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        """Return this step with what it learns from these training curves, and from no others."""
        return self

    def grid_after(self, grid: Floats) -> Floats:
        """Return the grid of the output, for curves on `grid`."""
        return grid

    @abstractmethod
    def apply(self, curves: Curves) -> Floats:
        """Return the transformed values, and leave those of `curves` as they are."""

    def stored(self) -> StoredStep:
        """Return all that `restored` needs."""
        if len(vars(self)) > len(self.setting_names):
            raise NotImplementedError(f"{type(self).__name__} must say how its fields are stored.")
        return StoredStep(self.kind, self.settings)

    @classmethod
    def restored(cls, stored: StoredStep) -> Self:
        """Return the step that was stored."""
        settings = [stored.settings[name] for name in cls.setting_names]
        are_whole = all(isinstance(setting, int) and setting >= 0 for setting in settings)
        if cls.has_whole_settings and not are_whole:
            raise ValueError(f"the settings of the step {cls.kind} are not whole numbers")
        return cls(*settings)


class LinearStep(Step):
    """A step that multiplies every curve by one matrix: ``apply`` gives ``curves @ A``."""

    @abstractmethod
    def coefficients_before(self, coefficients: Floats, grid: Floats) -> Floats:
        """Return ``A @ coefficients``, without forming A, which may be too large.

        These do to the step's input, which is on `grid`, what `coefficients` do to its output.
        Both are (point, response).
        """
