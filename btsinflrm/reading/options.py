"""The reader's options, and the checks that they fit together."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias, get_args

from btsinflrm._options import Aggregate, Join, Layout, Unmatched
from btsinflrm.errors import ReadError
from btsinflrm.inputs.scalars import choice
from btsinflrm.reading.data import CurveData

#: The options that ask for a variable, which has one value for each curve.
VariableOption: TypeAlias = Literal["response", "covariates", "group", "subject"]

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


class Variable(NamedTuple):
    """A response, covariate, group or subject that the user asked for."""

    option: VariableOption
    name: str  # as the user wrote it; that of the response may cover several columns

    @property
    def role(self) -> str:
        """What a message calls it: the option, in the singular."""
        return "covariate" if self.option == "covariates" else self.option


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_curves`, which documents them."""

    response: str | Sequence[str] | None = None
    curves: str | Sequence[str] | None = None
    id: str | None = None
    group: str | None = None
    covariates: str | Sequence[str] = ()
    subject: str | None = None
    layout: Layout | None = None
    time: str | None = None
    value: str | None = None
    aggregate: Aggregate | None = None
    response_file: str | Path | None = None
    join: Join = "id"
    rename_id: Mapping[str, str] | None = None
    unmatched: Unmatched = "raise"
    grid: str | None = None
    table: str | None = None
    header: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    na: Sequence[str] = ()
    like: CurveData | None = None
    progress: bool = False
    # Not for users: a table of responses may have just one column, where curves need several.
    allow_single_column: bool = False

    def __post_init__(self) -> None:
        self._check_names()
        self._check_choices()
        self._check_combinations()

    @property
    def response_name(self) -> str:
        """The response as one string, with a list joined by commas, or "" if there is none."""
        response = self.response or ""
        return response if isinstance(response, str) else ",".join(response)

    @property
    def variables(self) -> list[Variable]:
        """All the variables that were asked for."""
        covariates = self.covariates or ()
        if isinstance(covariates, str):
            covariates = split_list(covariates)

        variables = []
        if self.response_name:
            variables.append(Variable("response", self.response_name))
        variables += [Variable("covariates", name) for name in covariates if name]
        if self.group:
            variables.append(Variable("group", self.group))
        if self.subject and self.subject != "none":
            variables.append(Variable("subject", self.subject))
        return variables

    @property
    def variables_beside_curves(self) -> list[Variable]:
        """The variables to look for in the file of the curves."""
        if not self.response_file:
            return self.variables
        return [variable for variable in self.variables if variable.option != "response"]

    def may_lack(self, variable: Variable) -> bool:
        """Whether the file of the curves may be without this variable."""
        if self.response_file:  # the second file may have it instead
            return True
        are_new_curves = self.like is not None
        return are_new_curves and variable.option == "subject"

    def for_response_file(self) -> "ReadOptions":
        """The options that also hold for the second file."""
        return ReadOptions(
            response=self.response,
            encoding=self.encoding,
            decimal=self.decimal,
            na=self.na,
            allow_single_column=True,
        )

    def _check_names(self) -> None:
        for option in ("response", "covariates"):
            names = getattr(self, option) or ()
            if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
                raise TypeError(f"{option} must be a name, or a list of names, not {names!r}.")
        for option in ("id", "group", "subject", "time", "value", "grid", "table"):
            name = getattr(self, option)
            if not isinstance(name, str | None):
                raise TypeError(f"{option} must be a name, as a string, not {name!r}.")

    def _check_choices(self) -> None:
        choice(self.unmatched, "unmatched", get_args(Unmatched))
        choice(self.join, "join", get_args(Join))
        if self.aggregate is not None:
            choice(self.aggregate, "aggregate", get_args(Aggregate))
        if self.layout is not None:
            choice(self.layout, "layout", get_args(Layout))
        if self.decimal is not None:
            choice(self.decimal, "decimal", (".", ","))

    def _check_combinations(self) -> None:
        if self.aggregate and (not self.value or self.response_file):
            raise ReadError("aggregate= is for a response within a long table, with value=.")
        if self.value and not (self.id and self.time):
            raise ReadError("A long table needs all three of id=, time= and value=.")
        if self.value and (self.curves or self.layout):
            raise ReadError("value= is for long tables, and curves= and layout= are for wide ones.")
        if self.time and not self.value and self.layout != "columns":
            raise ReadError('time= needs value= (a long table) or layout="columns".')
        if self.response_file and not self.response:
            raise ReadError("response_file= needs response=, the column to take from it.")


def missing_value_codes(na: str | float | Sequence[str | float]) -> list[str]:
    """The argument `na` as a list of strings."""
    if isinstance(na, str | int | float):
        return [str(na)]
    return [str(code) for code in na]


def split_list(text: str) -> list[str]:
    """Split a list of names at its commas, except those of a subscript such as ``x[, 1]``."""
    names = [name.strip() for name in _COMMA_OUTSIDE_BRACKETS.split(text)]
    return [name for name in names if name]
