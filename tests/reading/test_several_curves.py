"""Several curves for each unit: from one file or several, and found again by name in new files."""

import numpy as np
import pandas as pd
import pytest

from btsinflrm import ReadError, read_curves

IDS = pd.Index([f"s{i}" for i in range(8)], name="sample")
RNG = np.random.default_rng(21)
NIR = pd.DataFrame(RNG.normal(size=(8, 5)), IDS, [f"nir_{900 + 2 * i}" for i in range(5)])
UV = pd.DataFrame(RNG.normal(size=(8, 5)), IDS, [f"uv_{250 + 10 * i}" for i in range(5)])
Y = pd.Series(RNG.normal(size=8), IDS, name="fat")
BOTH = {"nir": "nir_*", "uv": "uv_*"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.concat([Y, NIR, UV], axis=1).assign(note="x").to_csv("both.csv")
    pd.concat([Y, NIR], axis=1).to_csv("nir.csv")
    UV[::-1].to_csv("uv.csv")


def assert_both(data, nir=NIR, uv=UV):
    assert list(data.X) == ["nir", "uv"]
    for name, expected in (("nir", nir), ("uv", uv)):
        np.testing.assert_allclose(data.X[name], expected)
        assert data.X[name].index.equals(data.ids)


def long_table():
    columns = {"nir": NIR, "uv": UV, "other": 2 * UV}
    stacked = {name: X.set_axis(range(5), axis=1).stack() for name, X in columns.items()}
    return pd.DataFrame(stacked).rename_axis(["sample", "hour"]).join(Y).reset_index()


def test_two_sets_of_columns_have_their_own_grids_and_share_the_response():
    data = read_curves("both.csv", "fat", curves=BOTH)
    assert_both(data)
    np.testing.assert_allclose(data.y, Y)
    assert data.grid["uv"].tolist() == [250, 260, 270, 280, 290]
    assert data.notes[-1] == "  left out: 'note'"


def test_rows_of_another_file_are_matched_by_id():
    data = read_curves("nir.csv", "fat", files={"uv": "uv.csv"})
    assert_both(data)
    assert "rows matched by id" in str(data)


def test_another_file_is_matched_by_the_first_files_column_of_ids():
    plots = np.arange(8) * 3 + 10
    pd.concat([Y, NIR], axis=1).assign(plot=plots).to_csv("nir.csv", index=False)
    UV.assign(plot=plots, operator=list("abcdefgh"))[::-1].to_csv("uv.csv", index=False)
    assert_both(read_curves("nir.csv", "fat", id="plot", files={"uv": "uv.csv"}))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (UV.drop("s3"), "curve 'uv': uv.csv: It has no row for 's3'"),
        (pd.concat([UV, UV[:1].rename({"s0": "t"})]), "has 't', which the curve 'nir' lacks"),
        (UV.rename({"s3": "s4"}), "ids 's4' repeat"),
    ],
)
def test_rows_that_do_not_match_are_refused_by_name(table, message):
    table.to_csv("uv.csv")
    with pytest.raises(ReadError, match=message):
        read_curves("nir.csv", "fat", id="sample", files={"uv": "uv.csv"})


def test_a_lacking_row_is_a_gap_on_request():
    UV.drop("s3")[::-1].to_csv("uv.csv")
    data = read_curves("nir.csv", "fat", files={"uv": "uv.csv"}, unmatched="empty")
    assert_both(data, uv=UV.drop("s3").reindex(IDS))
    assert "has no row for 's3'" in str(data)


def test_replicate_scans_are_paired_or_share_their_samples_other_curve():
    twice = IDS.repeat(2)
    pd.concat([Y, NIR], axis=1).loc[twice].to_csv("nir.csv")
    scans = NIR.loc[twice], UV.loc[twice]
    assert_both(read_curves("nir.csv", "fat", files={"uv": "uv.csv"}), *scans)
    scans[1].to_csv("uv.csv")
    assert_both(read_curves("nir.csv", "fat", files={"uv": "uv.csv"}), *scans)
    scans[1][::-1].to_csv("uv.csv")
    with pytest.raises(ReadError, match="repeat in it"):
        read_curves("nir.csv", "fat", files={"uv": "uv.csv"})


def test_new_curves_are_on_the_sheets_of_their_names():
    with pd.ExcelWriter("book.xlsx") as book:
        UV[::-1].to_excel(book, sheet_name="UV")
        pd.concat([Y, NIR], axis=1).to_excel(book, sheet_name="NIR")
    data = read_curves("book.xlsx", "fat", table={"nir": "NIR", "uv": "UV"})
    assert_both(data)
    assert_both(read_curves("book.xlsx", like=data))


def test_files_without_ids_are_paired_only_on_request():
    with pytest.raises(ReadError, match="same ids in another order"):
        read_curves("nir.csv", "fat", files={"uv": "uv.csv"}, join="order")
    UV.to_csv("uv.csv", index=False)
    with pytest.raises(ReadError, match=r'no ids.*join="order"'):
        read_curves("nir.csv", "fat", files={"uv": "uv.csv"})
    assert_both(read_curves("nir.csv", "fat", files={"uv": "uv.csv"}, join="order"))


def test_the_response_may_not_be_a_point_of_a_further_curve():
    UV.assign(uv_290=Y).to_csv("uv.csv")
    with pytest.raises(ReadError, match=r"curve 'uv'.*also point 'uv_290'"):
        read_curves("nir.csv", "fat", files={"uv": "uv.csv"})


def test_columns_of_a_long_table_are_found_again_by_name():
    long_table().to_csv("long.csv", index=False)
    data = read_curves("long.csv", "fat", id="sample", time="hour", value=["nir", "uv"])
    assert_both(data)
    long_table().iloc[:, ::-1].to_csv("new.csv", index=False)
    assert_both(read_curves("new.csv", like=data))

    long_table().drop(columns=["uv", "nir"]).to_csv("new.csv", index=False)
    with pytest.raises(ReadError, match="no curve called 'nir'"):
        read_curves("new.csv", like=data)


def test_matrices_are_found_again_where_they_were_and_no_other_stands_in():
    np.savez("train.npz", A1=NIR, B1=UV, fat=Y)
    data = read_curves("train.npz", "fat", curves={"nir": "A1", "uv": "B1"})
    np.savez("new.npz", B1=UV[:2], C1=3 * UV[:2], A1=NIR[:2])
    assert_both(read_curves("new.npz", like=data), NIR[:2], UV[:2])
    assert_both(read_curves("new.npz", like=data, curves={"UV": "C1"}), NIR[:2], 3 * UV[:2])

    np.savez("new.npz", C1=UV[:2], A1=NIR[:2])
    with pytest.raises(ReadError, match=r"""no curve called 'B1' or 'uv'.*curves=\{"uv"""):
        read_curves("new.npz", like=data)


def test_rows_that_were_picked_in_training_are_not_picked_from_new_curves():
    np.savez("all.npz", A1=NIR, B1=UV, fat=Y)
    data = read_curves("all.npz", "fat[1:6]", curves={"nir": "A1[1:6, ]", "uv": "B1[1:6, ]"})
    assert_both(read_curves("all.npz", like=data))


def test_new_curves_may_lie_in_other_files_than_in_training():
    assert_both(read_curves("both.csv", like=read_curves("nir.csv", files={"uv": "uv.csv"})))
    together = read_curves("both.csv", curves=BOTH)
    assert_both(read_curves("nir.csv", like=together, files={"uv": "uv.csv"}))
    with pytest.raises(ReadError, match=r"""curve 'uv'.*another file, give files=\{"uv"""):
        read_curves("nir.csv", like=together)


def test_one_set_of_columns_is_not_taken_for_two_curves_with_the_same_headers():
    UV.set_axis(NIR.columns, axis=1).to_csv("uv.csv")
    data = read_curves("nir.csv", "fat", files={"uv": "uv.csv"})
    with pytest.raises(ReadError, match="only one set of columns for both"):
        read_curves("nir.csv", like=data)


def test_each_new_curve_is_regridded_and_its_units_are_checked():
    in_nm = UV.set_axis([f"{250 + 10 * i} nm" for i in range(5)], axis=1)
    in_nm.to_csv("uv.csv")
    data = read_curves("nir.csv", "fat", files={"uv": "uv.csv"})
    in_nm.assign(**{"300 nm": 0.0}).iloc[:, ::-1].to_csv("wider.csv")
    assert_both(read_curves("nir.csv", like=data, files={"uv": "wider.csv"}))

    in_nm.rename(columns=lambda name: name.replace("nm", "cm-1")).to_csv("other.csv")
    with pytest.raises(ReadError, match=r"curve 'uv'.*cm-1"):
        read_curves("nir.csv", like=data, files={"uv": "other.csv"})


def test_an_option_for_an_unknown_curve_is_refused():
    with pytest.raises(ReadError, match="No curve is called 'ir', for grid="):
        read_curves("both.csv", curves=BOTH, grid={"ir": "even"})
    with pytest.raises(ReadError, match="training set has one curve"):
        read_curves("both.csv", curves=BOTH, like=read_curves("nir.csv"))
