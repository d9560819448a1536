"""From a user's file to curves and responses.

A file is read in three steps, which `dispatch` puts together:

1. `source` loads its bytes.
2. `formats` turns the bytes into a `Table` of cells, or into a tree of named arrays (`Node`).
3. `layouts` finds the curves and what goes with them in either, and builds the `CurveData`.

Several curves, and sparse ones, go through those steps one by one. `requests` says what is asked
of each, and `several` builds the `CurveSet`.

Errors write an option as ``name=`` or ``name="value"``, which the command line shows as a flag.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack, overload

from btsinflrm._options import Aggregate, Join, Layout, Unmatched
from btsinflrm.errors import ReadError
from btsinflrm.reading.curve_set import CurveSet
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.options import ReadOptions, missing_value_codes
from btsinflrm.reading.requests import ByCurve, requests_for

__all__ = ["CurveData", "CurveSet", "read_curves"]

_OPTIONS_BY_CURVE = ("curves", "value", "id", "time", "grid", "table", "layout")


class _SharedKeywords(TypedDict, total=False):
    """The arguments of `read_curves` that have no bearing on the type of its result."""

    group: str | None
    covariates: str | Sequence[str]
    categories: str | Sequence[str]
    subject: str | None
    aggregate: Aggregate | None
    response_file: str | Path | None
    response_table: str | None
    join: Join
    rename_id: Mapping[str, str] | None
    unmatched: Unmatched
    header: bool
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    date_format: str | None
    na: str | float | Sequence[str | float]
    progress: bool


@overload
def read_curves(
    path: str | Path,
    response: str | Sequence[str] | None = None,
    *,
    curves: str | Sequence[str] | None = None,
    id: str | None = None,
    layout: Layout | None = None,
    time: str | None = None,
    value: str | None = None,
    grid: str | None = None,
    table: str | None = None,
    like: CurveData | None = None,
    **options: Unpack[_SharedKeywords],
) -> CurveData: ...


@overload
def read_curves(
    path: str | Path,
    response: str | Sequence[str] | None = None,
    *,
    curves: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    id: str | Mapping[str, str] | None = None,
    layout: Layout | Mapping[str, Layout] | None = None,
    time: str | Mapping[str, str] | None = None,
    value: str | Sequence[str] | Mapping[str, str] | None = None,
    grid: str | Mapping[str, str] | None = None,
    table: str | Mapping[str, str] | None = None,
    like: CurveSet | None = None,
    files: Mapping[str, str | Path] | None = None,
    sparse: bool | str | Sequence[str] = False,
    **options: Unpack[_SharedKeywords],
) -> CurveSet: ...


def read_curves(
    path: str | Path,
    response: str | Sequence[str] | None = None,
    *,
    curves: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    id: str | Mapping[str, str] | None = None,
    group: str | None = None,
    covariates: str | Sequence[str] = (),
    categories: str | Sequence[str] = (),
    subject: str | None = None,
    layout: Layout | Mapping[str, Layout] | None = None,
    time: str | Mapping[str, str] | None = None,
    value: str | Sequence[str] | Mapping[str, str] | None = None,
    aggregate: Aggregate | None = None,
    response_file: str | Path | None = None,
    response_table: str | None = None,
    join: Join = "id",
    rename_id: Mapping[str, str] | None = None,
    unmatched: Unmatched = "raise",
    grid: str | Mapping[str, str] | None = None,
    table: str | Mapping[str, str] | None = None,
    header: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_format: str | None = None,
    na: str | float | Sequence[str | float] = (),
    like: CurveData | CurveSet | None = None,
    progress: bool = False,
    files: Mapping[str, str | Path] | None = None,
    sparse: bool | str | Sequence[str] = False,
) -> CurveData | CurveSet:
    r"""Read curves, and the responses that go with them, from a file.

    The file may be delimited text, Excel, Parquet, R, MATLAB, NumPy, JCAMP-DX, SPC or OPUS, or a
    folder or zip with a file for each spectrum. The format is told from the content. Print the
    result to see how the file was understood.

    Columns may be named in any letter case. Parts of an R, MATLAB or NumPy file are addressed as
    in R, such as ``"tecator$y$Fat"``. Missing numbers come back as NaN.

    For several curves of each unit, give `curves`, `value`, `table` or `files` as a dict by the
    curves' names. Then `id`, `time`, `grid` and `layout` may be such dicts too. Rows are matched
    by id, and the variables are those beside the first curve in `path`.

    Parameters
    ----------
    path : str or Path
        The file or folder.
    response : str or sequence of str, default=None
        The column of the response, which holds numbers or classes. Several columns of
        numbers are named in the same ways as `curves`, and a matrix by its address.
    curves : str, sequence of str or dict, default=None
        The columns of the curves: a range ``"FIRST:LAST"`` of names or of positions from 1, a
        pattern such as ``"wl*"``, or a list. In an R, MATLAB or NumPy file, the address of the
        matrix. By default they are the largest set of headers that differ only in a number,
        date or time, or the one matrix whose size fits the response.
    id : str or dict, default=None
        The column that labels the curves. By default, one that labels each row once, if any.
    group : str, default=None
        A column that sorts the curves into groups, such as regions.
    covariates : str or sequence of str, default=()
        Columns of numbers or categories, as a list or joined by commas.
    categories : str or sequence of str, default=()
        Those of the covariates, or the response, that hold categories even if they look like
        numbers, such as sites coded 1, 2, 3. They come back as pandas Categoricals, as do R's
        factors and Parquet's categorical columns.
    subject : str, default=None
        The column that says which curves come from the same subject or sample. By default, an
        id that repeats, if there is one. With ``"none"``, no such id is looked for.
    layout : {"rows", "columns"} or dict, default=None
        Whether each curve is a row or a column. By default a table has a curve in each row, and
        a matrix is turned to fit the length of the response.
    time : str or dict, default=None
        The column of grid points, in a long table or with ``layout="columns"``.
    value : str, sequence of str or dict, default=None
        The column of the curves' values in a long table, which has one row for each curve and
        point. It needs `id` and `time`. A list of columns gives a curve for each.
    aggregate : {"sum", "mean", "curve"}, default=None
        For a response that varies within the curves of a long table: take its sum or its mean
        over each curve's rows, or keep it as a curve.
    response_file : str or Path, default=None
        A second file that holds `response`. It also supplies any covariates, groups or subjects
        that the first file lacks.
    response_table : str, default=None
        The Excel sheet or R data frame that holds `response`: in `response_file`, or without
        that, in the file of the curves. It is joined to the curves as a second file is.
    join : {"id", "order"}, default="id"
        Whether the rows of `response_file` and of `files` are matched to the curves by id, or
        paired with them in the order in which they stand.
    rename_id : mapping of str to str, default=None
        Maps ids as `response_file` spells them to the spelling in the file of the curves.
    unmatched : {"raise", "empty"}, default="raise"
        Whether a curve without a row in `response_file` is an error, or gets a missing response.
        With ``"empty"``, several curves have the units of the first, and gaps where one lacks any.
    grid : str or dict, default=None
        ``"even"`` numbers the points from 1, whatever the headers say. In an R, MATLAB or NumPy
        file it may also be the address of the vector of grid points. By default the grid comes
        from the headers.
    table : str or dict, default=None
        The Excel sheet, R data frame or OPUS block to read, where there are several.
    header : bool, default=True
        Whether the table has a header. If not, its columns are called V1, V2 and so on.
    delimiter : str, default=None
        What separates the cells of a text file: one character, ``"tab"`` or ``"space"``. By
        default it is detected.
    decimal : {".", ","}, default=None
        The decimal mark. By default it is detected.
    encoding : str, default=None
        The encoding of a text file, such as ``"cp1250"``. By default UTF-8, UTF-16 and UTF-32
        are recognised, and other text is taken as Windows-1252, with a note.
    date_format : str, default=None
        The form of dates that serve as grid points, such as ``"%d/%m/%Y"``. By default it is
        detected.
    na : str, float or sequence of these, default=()
        Further spellings of a missing value, such as ``"-999"``.
    like : CurveData or CurveSet, default=None
        Data onto whose grid these curves are brought, as new curves must be. They may be on a
        wider, finer or rounded grid, or in another layout; the notes say what was done. A narrower
        or coarser grid, and other units, are refused. Covariates and classes are read as its were.
        The curves of a `CurveSet` are looked up by name, and are sparse where its curves are.
    progress : bool, default=False
        Whether to show a progress bar if reading takes a while.
    files : dict of str to str or Path, default=None
        The curves that are in other files than `path`, as in ``{"raman": "raman.csv"}``. The curve
        in `path` is named after its matrix, its column of values, or else its file.
    sparse : bool or sequence of str, default=False
        Whether each unit is observed at a few times of its own, or the names of the curves for
        which that is so. They are read as `SparseCurves`, from a long table or a wide one with
        gaps. Times may be numbers or dates, and may repeat.

    Returns
    -------
    CurveData or CurveSet
        The curves, their grid, whatever else was asked for, and notes on how the file was read.
        It is a `CurveSet` for named or sparse curves.

    Raises
    ------
    ReadError
        If the file cannot be read, or could be read in more than one way. The message names the
        cause, and the option that settles it.

    See Also
    --------
    CurveRegressor : Fit a regression to the curves.
    read_result : Read a result that the R package saved.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from btsinflrm import read_curves
    >>> lines = [
    ...     "sample,fat,900,910,920",
    ...     "a,12.5,0.41,0.44,0.48",
    ...     "b,20.1,0.52,0.57,0.63",
    ... ]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder) / "meat.csv"
    ...     _ = path.write_text("\n".join(lines))
    ...     data = read_curves(path, response="fat")
    >>> data
    meat.csv: comma-separated text
      curves:   2 on 3 points, '900', '910', '920'
      grid:     900 to 920, even, from the headers
      response: fat
      id:       sample
      left out: nothing
    >>> data.y.to_dict()
    {'a': 12.5, 'b': 20.1}
    """
    # polars and rdata load only when needed.
    from btsinflrm.reading.dispatch import read
    from btsinflrm.reading.several import read_set

    options = ReadOptions(
        response=response,
        group=group,
        covariates=covariates,
        categories=categories,
        subject=subject,
        response_file=response_file,
        response_table=response_table,
        join=join,
        rename_id=rename_id,
        unmatched=unmatched,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        date_format=date_format,
        na=missing_value_codes(na),
        progress=progress,
    )
    if response_table and not response_file:
        options = replace(options, response_file=path, response_is_in_same_file=True)

    by_curve = ByCurve(curves, value, id, time, grid, table, layout, files, sparse)
    is_set = by_curve.names_curves or bool(sparse) or files is not None
    if isinstance(like, CurveSet) or (is_set and like is None):
        requests = requests_for(Path(path), by_curve, like)
        return read_set(Path(path), requests, options, aggregate, like)
    if is_set:
        raise ReadError(
            "The training set has one curve for each unit, on a grid, so new curves cannot be "
            "several or sparse. Fit the model on such curves."
        )
    of_one_curve = {name: getattr(by_curve, name) for name in _OPTIONS_BY_CURVE}
    return read(Path(path), replace(options, aggregate=aggregate, like=like, **of_one_curve))
