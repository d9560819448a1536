"""The `FLRM` of one data set, which all methods of a study share."""

from typing import Self

from btsinflrm.paper.flrm import FLRM
from btsinflrm.study.simulated import Simulated


class LazyFLRM(FLRM):
    """An `FLRM` that is fitted on first use, and that returns itself when called.

    The fit waits because some methods never need it, and their data may not suit it: an `FLRM`
    takes only one response. It is both a model and a function because a subclass of `Method` may
    treat the first argument of `measure` as either.
    """

    _unfitted_data: Simulated | None = None

    def __init__(self, data: Simulated) -> None:
        self._unfitted_data = data

    def __call__(self) -> Self:
        data = self._unfitted_data
        if data is not None:
            # Fitted apart and then adopted, so that a fit that fails leaves nothing half made.
            fitted_model = FLRM(data.X, data.y, data.grid)
            vars(self).update(vars(fitted_model))
            self._unfitted_data = None
        return self

    def __getattr__(self, name: str) -> object:
        """Fit the model when one of its attributes is first missed."""
        return object.__getattribute__(self(), name)
