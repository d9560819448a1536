"""One table from the tables of several fits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from btsinflrm.fitted.tables import table_index


def joined(tables: Sequence[pd.DataFrame], names: Sequence[str]) -> pd.DataFrame:
    """Return a row for each curve and response, as a fit to a response curve gives.

    If all tables have the same rows, a curve's responses stand together. Otherwise one response
    follows another.
    """
    if len(tables) == 1:
        return tables[0]

    labelled = [
        table.set_axis(table_index(table.index, pd.Index([name])))
        for table, name in zip(tables, names, strict=True)
    ]
    all_rows = pd.concat(labelled)
    if "reason" in all_rows:  # only some fits may have had one to give
        all_rows["reason"] = all_rows["reason"].fillna("")
    if have_same_rows(tables):
        by_curve = np.arange(len(all_rows)).reshape(len(tables), -1).T.ravel()
        all_rows = all_rows.iloc[by_curve].set_axis(table_index(tables[0].index, pd.Index(names)))
    all_rows.attrs = {**tables[0].attrs, "response": ", ".join(names), "several_responses": True}
    return all_rows


def have_same_rows(tables: Sequence[pd.DataFrame]) -> bool:
    """Say whether all tables have the same row labels, in the same order."""
    return all(table.index.equals(tables[0].index) for table in tables)
