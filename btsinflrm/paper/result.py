"""What `FLRM.bootstrap` returns, and the result of its joint test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict, Unpack

import numpy as np
import pandas as pd

from btsinflrm._options import Kind, Statistic
from btsinflrm._types import Bools, Floats, Ints
from btsinflrm.display.intervals import interval_rows
from btsinflrm.display.tables import label_text
from btsinflrm.engine.truncation.roots import Roots
from btsinflrm.engine.truncation.significance import STATISTICS, joint_test
from btsinflrm.engine.truncation.stability import StabilityRule
from btsinflrm.inputs import scalars
from btsinflrm.inputs.sample import Sample
from btsinflrm.inputs.wording import Text, describe_sample
from btsinflrm.paper.options import checked_alpha
from btsinflrm.paper.run import Run
from btsinflrm.paper.summary import (
    describe_h,
    describe_intervals,
    describe_k,
    describe_method,
    name_of_intervals,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How a summary shows its table.
_MAX_ROWS_SHOWN = 30
_format_number = "{:.5g}".format


class IntervalOptions(TypedDict, total=False):
    """The keywords that a plot passes on to `Bootstrap.intervals`."""

    kind: Kind
    studentize: bool


@dataclass(frozen=True)
class JointTest:
    """The result of the bootstrap test that every new curve's projection is zero.

    `Bootstrap.test` returns it. A small p-value is evidence that the mean response of at least one
    new curve differs from the average response.

    Parameters
    ----------
    statistic : float
        The observed value of the test statistic.
    pvalue : float
        The share of resamples whose statistic is strictly larger. A p-value of 0 means less than
        about ``1 / n_resamples``.
    kind : {"max", "L2"}
        The statistic: the largest absolute value over the new curves, or the sum of squares.
    null_enforced : bool
        Whether the resamples were drawn from a slope for which the null hypothesis holds.
    n_resamples : int
        The number of resamples.

    See Also
    --------
    Bootstrap.test : Run the test.

    Examples
    --------
    >>> from btsinflrm import FLRM, datasets
    >>> meat = datasets.load_tecator()
    >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
    >>> result = model.bootstrap(meat.spectra[:3], "paired", k=8, h=10, rng=0).test()
    >>> result.kind, result.n_resamples
    ('max', 1000)
    >>> result.pvalue < 0.05
    True
    """

    statistic: float
    pvalue: float
    kind: str
    null_enforced: bool
    n_resamples: int

    def _repr_html_(self) -> str:
        return pd.Series(vars(self)).to_frame("Joint test").to_html()


class Bootstrap:
    """The resamples of one bootstrap, which give intervals of any confidence level and kind.

    `FLRM.bootstrap` returns it, and fills in the parameters below; there is no need to construct
    one. It holds the roots: each resample's estimate, minus the value that is true in the
    bootstrap. Intervals are read from their quantiles, with no further resampling.

    Parameters
    ----------
    sample : Sample
        The training set.
    run : Run
        The settings from which the resamples can be drawn again.
    path : Roots
        The estimates and roots at every truncation level h that was computed.
    rows : pandas.Index
        The labels of the new curves.
    positions : numpy.ndarray of int
        Where each new curve's own h stands among those levels.
    multiplier : str
        The name of the multipliers' distribution.
    k_by_cv : bool
        Whether cross-validation chose k.
    rule : StabilityRule or None
        The rule that chose h, or None if h was given.
    stable : numpy.ndarray of bool or None
        Whether each new curve's h is stable, or None if h was given.

    Attributes
    ----------
    method : {"wild", "residual", "paired"}
        The way of resampling.
    target : {"mean", "projection", "population_projection", "response"}
        What the intervals are for.
    multiplier : str or None
        The distribution of the wild bootstrap's multipliers, or None for the other methods.
    k : int
        The truncation level of the residuals.
    g : int
        The truncation level of the slope that the bootstrap takes as true.
    hc3 : bool
        Whether residuals were divided by one minus their leverage.
    n_resamples : int
        The number of resamples.

    See Also
    --------
    FLRM.bootstrap : Draw the resamples.

    Examples
    --------
    >>> from btsinflrm import FLRM, datasets
    >>> meat = datasets.load_tecator()
    >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
    >>> boot = model.bootstrap(meat.spectra[:3], k=8, h=10, rng=0)
    >>> boot.intervals()[["estimate", "lower", "upper"]].round(1)
       estimate  lower  upper
    0      18.5   17.3   19.8
    1      36.1   34.5   37.7
    2      11.5   10.4   12.7
    >>> boot.roots.shape
    (3, 1000)
    """

    def __init__(
        self,
        sample: Sample,
        run: Run,
        path: Roots,
        rows: pd.Index,
        positions: Ints,
        *,
        multiplier: str,
        k_by_cv: bool,
        rule: StabilityRule | None,
        stable: Bools | None,
    ) -> None:
        self._sample = sample
        self._run = run
        self._roots_by_h = path
        self._new_labels = rows
        # The paired bootstrap may have left out the highest levels.
        self._h_levels = run.problem.h_levels[: len(path.estimates)]
        self._h_positions = positions
        self._k_by_cv = k_by_cv
        self._rule = rule
        self._is_stable = stable

        self.method = run.scheme.method
        self.target = run.scheme.target.name
        self.multiplier = multiplier if self.method == "wild" else None
        self.k = int(run.problem.k_levels[0])
        self.g = run.g
        self.hc3 = run.problem.hc3
        self.n_resamples = run.problem.n_resamples

    @property
    def h(self) -> pd.Series[int]:
        """The truncation level of each new curve's estimate."""
        return pd.Series(self._chosen_h(), index=self._new_labels, name="h")

    @property
    def roots(self) -> Floats:
        """Each resample's estimate minus the truth, with a row for each new curve."""
        return self._chosen_roots().plain

    def intervals(
        self,
        level: float = 0.95,
        simultaneous: bool = False,
        *,
        kind: Kind = "symmetric",
        studentize: bool = True,
    ) -> pd.DataFrame:
        """Give each new curve's estimate and interval.

        They are prediction intervals if the target is "response", and otherwise confidence
        intervals.

        Parameters
        ----------
        level : float, default=0.95
            The confidence level, between 0 and 1.
        simultaneous : bool, default=False
            Whether the intervals should cover all the new curves at once, each at its own h. This
            needs ``kind="symmetric"``.
        kind : {"symmetric", "equal_tailed", "clt"}, default="symmetric"
            A symmetric interval is centred on the estimate. An equal-tailed one misses equally
            often on either side. "clt" takes normal quantiles, and does not use the resamples.
        studentize : bool, default=True
            Whether to divide each root by its own resample's standard error (the bootstrap-t).

        Returns
        -------
        pandas.DataFrame
            A row for each new curve, with the columns ``estimate``, ``lower``, ``upper``, ``se``
            (the standard error) and the truncation levels ``h``, ``k`` and ``g``. If h was chosen
            from the data, ``stable`` says whether a stable level was found.

        Raises
        ------
        ValueError
            If the options do not go together.

        Warns
        -----
        ReliabilityWarning
            If there are too few resamples for the confidence level.

        Examples
        --------
        >>> from btsinflrm import FLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
        >>> boot = model.bootstrap(meat.spectra[:3], k=8, h=10, rng=0)
        >>> boot.intervals(0.9, simultaneous=True).round(1)
           estimate  lower  upper   se   h  k  g
        0      18.5   17.2   19.9  0.6  10  8  8
        1      36.1   34.4   37.8  0.8  10  8  8
        2      11.5   10.3   12.7  0.5  10  8  8
        """
        alpha = self._checked_alpha(level, simultaneous, kind, studentize)
        roots = self._chosen_roots()
        if simultaneous:
            ends = roots.simultaneous(alpha, studentize)
        else:
            ends = roots.intervals(alpha, kind, studentize)

        columns: dict[str, object] = {
            **_interval_columns(roots, ends),
            "h": self._chosen_h(),
            "k": self.k,
            "g": self.g,
        }
        if self._is_stable is not None:
            columns["stable"] = self._is_stable
        return pd.DataFrame(columns, index=self._new_labels)

    def intervals_by_h(
        self, level: float = 0.95, *, kind: Kind = "symmetric", studentize: bool = True
    ) -> pd.DataFrame:
        """Give the intervals at every candidate truncation level h, to show how they move with it.

        Parameters
        ----------
        level : float, default=0.95
            The confidence level, between 0 and 1.
        kind : {"symmetric", "equal_tailed", "clt"}, default="symmetric"
            The kind of interval, as in `intervals`.
        studentize : bool, default=True
            Whether to divide each root by its own resample's standard error.

        Returns
        -------
        pandas.DataFrame
            A row for each new curve and h, labelled by the curve, with the columns ``estimate``,
            ``lower``, ``upper``, ``se`` and ``h``. The column ``chosen`` marks the rows at the
            level that `intervals` uses.

        See Also
        --------
        btsinflrm.plots.intervals_by_h : Draw these intervals.
        """
        alpha = self._checked_alpha(level, simultaneous=False, kind=kind, studentize=studentize)
        ends = self._roots_by_h.intervals(alpha, kind, studentize)
        n_levels = len(self._h_levels)

        # The arrays are (h, new curve), and the table keeps each curve's rows together.
        columns: dict[str, object] = {}
        for name, values in _interval_columns(self._roots_by_h, ends).items():
            columns[name] = values.T.ravel()
        columns["h"] = np.tile(self._h_levels, len(self._new_labels))
        is_chosen = self._h_positions[:, None] == np.arange(n_levels)
        columns["chosen"] = is_chosen.ravel()
        return pd.DataFrame(columns, index=self._new_labels.repeat(n_levels))

    def test(
        self, statistic: Statistic = "max", *, enforce_null: bool = True, studentize: bool = True
    ) -> JointTest:
        """Test whether the mean response of any new curve differs from the average response.

        The null hypothesis is that every new curve's projection is zero, each at its own h. The
        average is the population's if the target is "population_projection", and otherwise the
        sample's. The resamples are drawn again from the same seed, so this takes about as long as
        the bootstrap did.

        The wild bootstrap's test rejects too often, and far too often in small samples. The paired
        bootstrap's test keeps near its significance level.

        Parameters
        ----------
        statistic : {"max", "L2"}, default="max"
            How the projections are combined: their largest absolute value, or their sum of squares.
        enforce_null : bool, default=True
            Whether to resample from a slope for which the null hypothesis holds. Without this, the
            wild bootstrap's test rejects still more often.
        studentize : bool, default=True
            Whether to divide each projection by its standard error.

        Returns
        -------
        JointTest
            The observed statistic and its p-value.

        Raises
        ------
        MeanCurveError
            If every new curve equals the sample's mean curve, which leaves nothing to test.

        Examples
        --------
        >>> from btsinflrm import FLRM, datasets
        >>> meat = datasets.load_tecator()
        >>> model = FLRM(meat.spectra[3:], meat.fat[3:], meat.wavelengths)
        >>> boot = model.bootstrap(meat.spectra[:3], "paired", k=8, h=10, rng=0)
        >>> boot.test("L2").pvalue < 0.05
        True
        """
        scalars.choice(statistic, "statistic", STATISTICS)
        studentize = scalars.flag(studentize, "studentize")
        enforce_null = scalars.flag(enforce_null, "enforce_null")

        roots = self._run.projection_roots(self._chosen_h(), enforce_null)
        if studentize:
            observed, pvalue = joint_test(statistic, roots.estimates / roots.se, roots.studentized)
        else:
            observed, pvalue = joint_test(statistic, roots.estimates, roots.plain)
        return JointTest(
            statistic=float(observed),
            pvalue=float(pvalue),
            kind=statistic,
            null_enforced=enforce_null,
            n_resamples=self.n_resamples,
        )

    def summary(self, level: float = 0.95, simultaneous: bool = False) -> Text:
        """Say what was estimated and how, and show the symmetric, studentised intervals.

        Parameters
        ----------
        level : float, default=0.95
            The confidence level, between 0 and 1.
        simultaneous : bool, default=False
            Whether the intervals should cover all the new curves at once.

        Returns
        -------
        str
            The text of `describe`, and a table of the intervals. A long table is abridged.
        """
        table = self.intervals(level, simultaneous).drop(columns=["k", "g"])
        table_text = table.to_string(max_rows=_MAX_ROWS_SHOWN, float_format=_format_number)
        return Text(f"{self._heading(level, simultaneous)}\n{table_text}")

    def describe(self) -> Text:
        """Say what was estimated, from which data, by which method and at which truncation levels.

        Returns
        -------
        str
            Four lines, with which `summary` also begins.
        """
        method = describe_method(self.method, self.n_resamples, self.multiplier, self.hc3)
        k_text = describe_k(self.k, self._k_by_cv)
        h_text = describe_h(self._chosen_h(), self._h_levels, self._rule)
        lines = [
            f"Target: {self._run.scheme.target.meaning}",
            f"Data:   {describe_sample(self._sample)}",
            f"Method: {method}",
            f"Levels: {k_text}, g = {self.g}, {h_text}",
        ]
        return Text("\n".join(lines))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.95,
        simultaneous: bool = False,
        **options: Unpack[IntervalOptions],
    ) -> Axes:
        """Draw each new curve's estimate and interval.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, default=None
            The axes to draw on. By default a new figure is made.
        level : float, default=0.95
            The confidence level, between 0 and 1.
        simultaneous : bool, default=False
            Whether the intervals should cover all the new curves at once.
        **options : dict
            The options `kind` and `studentize` of `intervals`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        table = self.intervals(level, simultaneous, **options)
        names = [f"{label_text(label)} (h = {h})" for label, h in table["h"].items()]
        ax = interval_rows(table, names, ax)

        target = self._run.scheme.target
        if not target.has_intercept:  # a projection is compared with zero
            ax.axvline(0, color="grey", linewidth=0.8, zorder=0)

        intervals_name = name_of_intervals(target)
        if simultaneous:
            intervals_name = f"simultaneous {intervals_name}"
        source = "CLT" if options.get("kind") == "clt" else f"{self.method} bootstrap"
        ax.set(xlabel=target.label, title=f"{100 * level:g}% {intervals_name}, {source}")
        return ax

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        table = self.intervals().to_html(max_rows=_MAX_ROWS_SHOWN, float_format=_format_number)
        return self._heading(level=0.95, simultaneous=False)._repr_html_() + table

    def _heading(self, level: float, simultaneous: bool) -> Text:
        """All of a summary that stands above its table."""
        caption = describe_intervals(self._run.scheme.target, level, simultaneous)
        return Text(f"{self.describe()}\n{caption}")

    def _checked_alpha(
        self, level: float, simultaneous: bool, kind: Kind, studentize: bool
    ) -> float:
        """One minus the confidence level, with a warning if the resamples are too few for it."""
        alpha = checked_alpha(level, simultaneous, kind, studentize)
        if kind != "clt":
            scalars.warn_if_few_resamples(self.n_resamples, alpha, "n_resamples")
        return alpha

    def _chosen_h(self) -> Ints:
        return self._h_levels[self._h_positions]

    def _chosen_roots(self) -> Roots:
        return self._roots_by_h.at(self._h_positions)


def _interval_columns(roots: Roots, ends: Floats) -> dict[str, Floats]:
    """The columns with which every table of intervals begins."""
    return {
        "estimate": roots.estimates,
        "lower": ends[..., 0],
        "upper": ends[..., 1],
        "se": roots.full_se,
    }
