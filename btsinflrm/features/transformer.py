"""A user's scikit-learn transformer as a step."""

from dataclasses import dataclass, replace
from typing import ClassVar, Protocol, Self, runtime_checkable

from numpy.typing import ArrayLike

from btsinflrm._types import Floats
from btsinflrm.errors import ModelFileError
from btsinflrm.features.step import Curves, Step, StoredStep
from btsinflrm.inputs.arrays import finite_floats


@runtime_checkable
class Transformer(Protocol):
    """Anything with scikit-learn's methods ``fit`` and ``transform``."""

    def fit(self, X: Floats, y: Floats, /) -> Self: ...

    def transform(self, X: Floats, /) -> ArrayLike: ...


@dataclass(frozen=True)
class TransformerStep(Step):
    """Runs a transformer. It is given copies of the curves, since it may write to its input."""

    kind: ClassVar[str] = "transformer"
    needs_grid: ClassVar[bool] = False
    transformer: Transformer

    @property
    def name(self) -> str:
        return type(self.transformer).__name__

    @property
    def takes_rows_singly(self) -> bool:
        return False

    def fitted(self, curves: Curves, y: Floats, weights: Floats | None) -> Self:
        from sklearn.base import clone

        fresh_transformer = clone(self.transformer, safe=False)
        fitted_transformer = fresh_transformer.fit(curves.values.copy(), y)
        if fitted_transformer is None:  # scikit-learn's own return themselves
            fitted_transformer = fresh_transformer
        return replace(self, transformer=fitted_transformer)

    def apply(self, curves: Curves) -> Floats:
        output = self.transformer.transform(curves.values.copy())
        values = finite_floats(output, f"The output of {self.name}")
        if values.ndim != 2 or len(values) != len(curves.values):
            raise ValueError(f"{self.name} in preprocess must give a row for each curve.")
        return values

    def stored(self) -> StoredStep:
        raise ModelFileError(
            f"The transformer {self.name} in preprocess cannot be stored, since a model file "
            "holds no code. Use the named steps, or apply it before fitting."
        )
