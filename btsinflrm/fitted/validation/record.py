"""The result of a validation."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from btsinflrm._text import printable
from btsinflrm.fitted.tables import table_index
from btsinflrm.fitted.validation.fingerprint import Fingerprint
from btsinflrm.inputs.wording import ShownAsText

_LINE_WIDTH = 100
_MOST_DRAWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class ResponseValidation(ShownAsText):
    """How well a model predicts one response, or one response curve, in a test set.

    Parameters
    ----------
    name : str
        The name of the response.
    level : float
        The confidence level of the metrics' intervals, and of the prediction intervals.
    metrics : pandas.DataFrame
        A row for each metric, with the columns ``estimate``, ``lower`` and ``upper``. What the
        test set or the model cannot give is NaN, and `notes` says why.
    predictions : pandas.DataFrame
        The table of ``intervals``, with the response as ``measured``, and with ``repeated`` for
        the curves that repeat training curves. For classes, ``measured`` is 1 for the second class.
    confusion : pandas.DataFrame or None
        For classes, the number of curves of each measured class (rows) and predicted class.
    holds : bool or None
        False if the test set shows that the model does not hold, and True if it gives no sign of
        that. None if it cannot tell, as when it is tiny or repeats the training set. It does not
        depend on `level`.
    verdict : str
        The same in words, with what the test set cannot rule out.
    notes : tuple of str
        Cautions, such as that test curves repeat training curves.
    heading : str
        A sentence on the size of the test set.
    legend : str
        What the metrics mean.
    n_curves : int
        The number of test curves, after replicate scans are averaged.
    n_subjects : int
        The number of independent units among them, which the bootstrap resamples.
    n_unusual : int
        The number of test curves that are unlike the training set.
    n_repeated : int
        The number of test curves that repeat training curves.
    fingerprint : Fingerprint
        Marks the model that was tested, so that the report of another can refuse this result.
    """

    name: str
    level: float
    metrics: pd.DataFrame
    predictions: pd.DataFrame
    confusion: pd.DataFrame | None
    holds: bool | None
    verdict: str
    notes: tuple[str, ...]
    heading: str
    legend: str
    n_curves: int
    n_subjects: int
    n_unusual: int
    n_repeated: int
    fingerprint: Fingerprint

    def __repr__(self) -> str:
        metrics = self.metrics.dropna(how="all")
        parts = [self.heading, metrics.to_string(float_format="{:.4g}".format, na_rep="-")]
        if self.confusion is not None:
            parts.append(self.confusion.to_string())
        for paragraph in (self.legend, *self.notes, self.verdict):
            parts.append(textwrap.fill(paragraph, _LINE_WIDTH))
        return printable("\n\n".join(parts))


@dataclass(frozen=True, repr=False, eq=False)
class Validation(ShownAsText):
    """How well a model predicts a test set, and whether it still holds there.

    It is what ``validate()`` returns. Printing it gives the metrics and the verdict.

    Parameters
    ----------
    responses : tuple of ResponseValidation
        The result for each response. A response curve has one, for all its points together.
    """

    responses: tuple[ResponseValidation, ...]

    @property
    def metrics(self) -> pd.DataFrame:
        """A row for each metric, with the columns ``estimate``, ``lower`` and ``upper``.

        With several responses, there is a row for each pair of response and metric.
        """
        if len(self.responses) == 1:
            return self.responses[0].metrics
        return pd.concat(
            [response.metrics for response in self.responses],
            keys=[response.name for response in self.responses],
            names=["response", "metric"],
        )

    @property
    def predictions(self) -> pd.DataFrame:
        """The table of ``intervals`` for the test curves, with ``measured`` and ``repeated``.

        With several responses, there is a row for each curve and response that was measured.
        """
        if len(self.responses) == 1:
            return self.responses[0].predictions
        return _joined_predictions(self.responses)

    @property
    def confusion(self) -> pd.DataFrame | None:
        """For classes, the number of curves of each measured class (rows) and predicted class."""
        return self.responses[0].confusion

    @property
    def holds(self) -> bool | None:
        """False if the model is shown not to hold for some response, and True if for none.

        It is None if the test set cannot tell. True is no proof: see `verdict`.
        """
        answers = [response.holds for response in self.responses]
        if False in answers:
            return False
        return None if None in answers else True

    @property
    def verdict(self) -> str:
        """Whether the model holds, in words, with a line for each response.

        Those that fail come last, so that they are not lost among the rest.
        """
        in_order = sorted(self.responses, key=lambda each: (each.holds is False, not each.holds))
        return "\n".join(response.verdict for response in in_order)

    def __repr__(self) -> str:
        return "\n\n\n".join(map(repr, self.responses))


def worth_drawing(responses: Sequence[ResponseValidation]) -> tuple[ResponseValidation, ...]:
    """Return the responses to plot, in their order. Of very many, those that fail go first."""
    chosen = sorted(responses, key=lambda response: response.holds is not False)[:_MOST_DRAWN]
    return tuple(response for response in responses if response in chosen)


def _joined_predictions(responses: Sequence[ResponseValidation]) -> pd.DataFrame:
    tables = []
    for response in responses:
        index = table_index(response.predictions.index, pd.Index([response.name]))
        tables.append(response.predictions.set_axis(index))
    joined = pd.concat(tables)
    names = ", ".join(response.name for response in responses)
    joined.attrs = {**tables[0].attrs, "response": names, "several_responses": True}
    return joined
