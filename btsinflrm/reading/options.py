"""The reader's options, and the checks that they fit together."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias, get_args

import pandas as pd

from btsinflrm._options import Aggregate, Join, Layout, Unmatched
from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import normalised
from btsinflrm.inputs.scalars import choice
from btsinflrm.reading.data import CurveData

#: The options that ask for a variable, which has one value for each curve.
VariableOption: TypeAlias = Literal["response", "covariates", "group", "subject"]

#: A refusal that the command knows, since it has no flag for the header of a new file alone.
NO_HEADER_ABOVE_COLUMNS = "It has curves in columns, and no header above them; give header=False."

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


class Variable(NamedTuple):
    """A response, covariate, group or subject that the user asked for."""

    option: VariableOption
    name: str  # as the user wrote it; that of the response may cover several columns
    # "numbers" is for new curves: cells that can be read as numbers are never taken for codes.
    reading: Literal["guess", "categories", "numbers"] = "guess"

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
    categories: str | Sequence[str] = ()
    subject: str | None = None
    layout: Layout | None = None
    time: str | None = None
    value: str | None = None
    aggregate: Aggregate | None = None
    response_file: str | Path | None = None
    response_table: str | None = None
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
    # Nor this: the sheet that holds the response is then no candidate for the curves.
    response_is_in_same_file: bool = False
    # Nor these: whether this one curve is sparse, and what stands for `like` if it is.
    is_sparse: bool = False
    variables_like: CurveData | None = None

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
        variables = []
        if self.response_name:
            variables.append(self._variable("response", self.response_name))
        variables += [self._variable("covariates", name) for name in _as_list(self.covariates)]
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

    @property
    def known_point_names(self) -> list[str]:
        """The training set's names of the points, if these are new curves."""
        return [] if self.like is None else [str(name) for name in self.like.X.columns]

    @property
    def training(self) -> CurveData | None:
        """The training set's variables, if these are new curves."""
        return self.variables_like if self.like is None else self.like

    def may_lack(self, variable: Variable) -> bool:
        """Whether the file of the curves may be without this variable."""
        if self.response_file:  # the second file may have it instead
            return True
        are_new_curves = self.training is not None
        return are_new_curves and variable.option == "subject"

    def for_response_file(self) -> "ReadOptions":
        """The options that also hold for the second file."""
        return ReadOptions(
            response=self.response,
            table=self.response_table,
            encoding=self.encoding,
            decimal=self.decimal,
            na=self.na,
            allow_single_column=True,
        )

    def _variable(self, option: VariableOption, name: str) -> Variable:
        """A response or covariate, to be read as the user declares or as that of `like` was."""
        category_names = _as_list(self.categories)
        training = self.training
        if training is not None:
            in_training = training.y if option == "response" else training.covariates
            dtypes = pd.DataFrame(in_training).dtypes
            category_names += [str(column) for column, dtype in dtypes.items() if dtype.kind == "O"]

        if _column_key(name) in map(_column_key, category_names):
            return Variable(option, name, "categories")
        return Variable(option, name, "guess" if training is None else "numbers")

    def _check_names(self) -> None:
        for option in ("response", "covariates", "categories"):
            names = getattr(self, option) or ()
            if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
                raise TypeError(f"{option} must be a name, or a list of names, not {names!r}.")
        for option in (
            "id",
            "group",
            "subject",
            "time",
            "value",
            "grid",
            "table",
            "response_table",
        ):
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
        may_be_long = self.value or self.like is not None  # new curves have their layout found
        if self.aggregate and (not may_be_long or self.response_file):
            raise ReadError("aggregate= is for a response within a long table, with value=.")
        if self.value and not (self.id and self.time):
            raise ReadError("A long table needs all three of id=, time= and value=.")
        if self.value and (self.curves or self.layout):
            raise ReadError("value= is for long tables, and curves= and layout= are for wide ones.")
        if self.time and not self.value and self.layout != "columns":
            raise ReadError('time= needs value= (a long table) or layout="columns".')
        if self.response_table and not self.response:
            raise ReadError("response_table= needs response=, the column to take from it.")
        if self.response_file and not self.response:
            raise ReadError("response_file= needs response=, the column to take from it.")

        variable_keys = {_column_key(variable.name) for variable in self.variables}
        for name in _as_list(self.categories):
            if _column_key(name) not in variable_keys:
                raise ReadError(
                    f"categories= names {name!r}, which is neither a covariate nor the one "
                    "response. Name it in covariates= too."
                )


def missing_value_codes(na: str | float | Sequence[str | float]) -> list[str]:
    """The argument `na` as a list of strings."""
    if isinstance(na, str | int | float):
        return [str(na)]
    return [str(code) for code in na]


def split_list(text: str) -> list[str]:
    """Split a list of names at its commas, except those of a subscript such as ``x[, 1]``."""
    names = [name.strip() for name in _COMMA_OUTSIDE_BRACKETS.split(text)]
    return [name for name in names if name]


def _as_list(names: str | Sequence[str] | None) -> list[str]:
    """Names that were given as a list, or joined by commas."""
    if isinstance(names, str):
        return split_list(names)
    return [name for name in names or () if name]


def _column_key(name: str) -> str:
    """What two spellings of one column share, such as ``Site`` and ``d$site``."""
    return normalised(name.rpartition("$")[2])
