"""From a user's file to curves and responses.

A file is read in three steps, which `dispatch` puts together:

1. `source` loads its bytes.
2. `formats` turns the bytes into a `Table` of cells, or into a tree of named arrays (`Node`).
3. `layouts` finds the curves and what goes with them in either, and builds the `CurveData`.

Errors write an option as ``name=`` or ``name="value"``, which the command line shows as a flag.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from btsinflrm._options import Aggregate, Join, Layout, Unmatched
from btsinflrm.reading.data import CurveData
from btsinflrm.reading.options import ReadOptions, missing_value_codes

__all__ = ["CurveData", "read_curves"]


def read_curves(
    path: str | Path,
    response: str | Sequence[str] | None = None,
    *,
    curves: str | Sequence[str] | None = None,
    id: str | None = None,
    group: str | None = None,
    covariates: str | Sequence[str] = (),
    categories: str | Sequence[str] = (),
    subject: str | None = None,
    layout: Layout | None = None,
    time: str | None = None,
    value: str | None = None,
    aggregate: Aggregate | None = None,
    response_file: str | Path | None = None,
    response_table: str | None = None,
    join: Join = "id",
    rename_id: Mapping[str, str] | None = None,
    unmatched: Unmatched = "raise",
    grid: str | None = None,
    table: str | None = None,
    header: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_format: str | None = None,
    na: str | float | Sequence[str | float] = (),
    like: CurveData | None = None,
    progress: bool = False,
) -> CurveData:
    r"""Read curves, and the responses that go with them, from a file.

    The file may be delimited text, Excel, Parquet, R, MATLAB, NumPy, JCAMP-DX, SPC or OPUS, or a
    folder or zip with a file for each spectrum. The format is told from the content. Print the
    result to see how the file was understood.

    Columns may be named in any letter case. Parts of an R, MATLAB or NumPy file are addressed as
    in R, such as ``"tecator$y$Fat"``. Missing numbers come back as NaN.

    Parameters
    ----------
    path : str or Path
        The file or folder.
    response : str or sequence of str, default=None
        The column of the response, which holds numbers or classes. Several columns of
        numbers are named in the same ways as `curves`, and a matrix by its address.
    curves : str or sequence of str, default=None
        The columns of the curves: a range ``"FIRST:LAST"`` of names or of positions from 1, a
        pattern such as ``"wl*"``, or a list. In an R, MATLAB or NumPy file, the address of the
        matrix. By default they are the largest set of headers that differ only in a number,
        date or time, or the one matrix whose size fits the response.
    id : str, default=None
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
    layout : {"rows", "columns"}, default=None
        Whether each curve is a row or a column. By default a table has a curve in each row, and
        a matrix is turned to fit the length of the response.
    time : str, default=None
        The column of grid points, in a long table or with ``layout="columns"``.
    value : str, default=None
        The column of the curves' values in a long table, which has one row for each curve and
        point. It needs `id` and `time`.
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
        Whether the rows of `response_file` are matched to the curves by id, or paired with them
        in the order in which they stand.
    rename_id : mapping of str to str, default=None
        Maps ids as `response_file` spells them to the spelling in the file of the curves.
    unmatched : {"raise", "empty"}, default="raise"
        Whether a curve without a row in `response_file` is an error, or gets a missing response.
    grid : str, default=None
        ``"even"`` numbers the points from 1, whatever the headers say. In an R, MATLAB or NumPy
        file it may also be the address of the vector of grid points. By default the grid comes
        from the headers.
    table : str, default=None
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
    like : CurveData, default=None
        Data onto whose grid these curves are brought, as new curves must be. They may be on a
        wider, finer or rounded grid, or in another layout; the notes say what was done. A narrower
        or coarser grid, and other units, are refused. Covariates and classes are read as its were.
    progress : bool, default=False
        Whether to show a progress bar if reading takes a while.

    Returns
    -------
    CurveData
        The curves, their grid, whatever else was asked for, and notes on how the file was read.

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
    from btsinflrm.reading.dispatch import read  # polars and rdata load only when needed

    options = ReadOptions(
        response=response,
        curves=curves,
        id=id,
        group=group,
        covariates=covariates,
        categories=categories,
        subject=subject,
        layout=layout,
        time=time,
        value=value,
        aggregate=aggregate,
        response_file=response_file,
        response_table=response_table,
        join=join,
        rename_id=rename_id,
        unmatched=unmatched,
        grid=grid,
        table=table,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        date_format=date_format,
        na=missing_value_codes(na),
        like=like,
        progress=progress,
    )
    if response_table and not response_file:
        options = replace(options, response_file=path, response_is_in_same_file=True)
    return read(Path(path), options)
