"""How rows, names and files are matched to the curves, where a mistake would pass in silence."""

import inspect
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from btsinflrm import ReadError, read_curves
from btsinflrm.reading import dispatch
from btsinflrm.reading.options import ReadOptions
from tests.reading.test_formats import (
    FAT,
    GRID,
    IDS,
    LAB,
    X,
    assert_whole,
    dataset,
    in_folder,
    jcamp,
    spectrum_files,
)

SQUARE = np.arange(49.0).reshape(7, 7) ** 2
OTHER_NAMES = list("abcdefg")


def test_every_option_reaches_the_reader_with_its_default(monkeypatch):
    parameters = dict(inspect.signature(read_curves).parameters)
    del parameters["path"], parameters["files"], parameters["sparse"]  # those are for a CurveSet
    defaults = {field.name: field.default for field in fields(ReadOptions)}
    del defaults["allow_single_column"], defaults["response_is_in_same_file"]
    del defaults["is_sparse"], defaults["variables_like"]
    assert {name: parameter.default for name, parameter in parameters.items()} == defaults

    monkeypatch.setattr(ReadOptions, "__post_init__", lambda self: None)
    monkeypatch.setattr(dispatch, "read", lambda path, options: options)
    arguments = {name: name for name in parameters} | {"na": ["na"]}
    options = read_curves("unused", **arguments)
    assert {name: getattr(options, name) for name in parameters} == arguments


def test_a_matrix_of_responses_may_have_a_column_for_each_curve(tmp_path):
    responses = np.column_stack([FAT, FAT**2])
    np.savez(tmp_path / "a.npz", X=X, Y=responses.T)
    np.testing.assert_array_equal(read_curves(tmp_path / "a.npz", "Y").y, responses)


def test_a_square_matrix_of_responses_is_turned_and_ordered_by_its_names(tmp_path):
    def read(responses):
        savemat(tmp_path / "a.mat", {"X": dataset(X, [IDS, []], GRID), "Y": responses})
        return read_curves(tmp_path / "a.mat", "Y", curves="X").y

    np.testing.assert_array_equal(read(dataset(SQUARE[::-1], [IDS[::-1], OTHER_NAMES])), SQUARE)
    np.testing.assert_array_equal(read(dataset(SQUARE.T, [OTHER_NAMES, IDS])), SQUARE)
    with pytest.raises(ReadError, match="response= is square"):
        read(SQUARE)


def test_an_array_with_named_fields_is_a_table(tmp_path):
    names = ["fat", *(f"wl{point:g}" for point in GRID)]
    np.save(tmp_path / "a.npy", np.rec.fromarrays([FAT, *X.T], names=names))
    assert_whole(read_curves(tmp_path / "a.npy", "fat"))


def test_the_blocks_of_a_jcamp_file_are_named_by_file_and_title(tmp_path):
    first = jcamp("one", "900 1 2 3 4 5")
    second = jcamp("two", "900 5 ? 3 2 1")
    folder = in_folder(tmp_path / "run", {"a.jdx": first + second, "b.jdx": first})
    curves = read_curves(folder).X
    assert curves.index.tolist() == ["a one", "a two", "b"]
    np.testing.assert_allclose(curves.loc["a two"], [0.005, np.nan, 0.003, 0.002, 0.001])


@pytest.mark.parametrize(
    ("extra_files", "message"),
    [
        ({"lab.csv": LAB, "old.csv": LAB}, "'lab.csv', 'old.csv' all have a column 'fat'"),
        ({"s0.csv": spectrum_files("header")["s1.txt"]}, "same name but for the ending"),
        ({"t.jdx": jcamp("t", "900 1 2 3 4 5", "##YUNITS=TRANSMITTANCE\n")}, "'t' is in 'transm"),
    ],
)
def test_files_of_a_folder_that_do_not_belong_together(extra_files, message, tmp_path):
    folder = in_folder(tmp_path / "run", spectrum_files("header") | extra_files)
    with pytest.raises(ReadError, match=message):
        read_curves(folder, "fat")


def test_ids_that_differ_in_case_are_joined_only_if_spelled_exactly(tmp_path):
    ids = ["a", "A", *IDS[2:]]
    pd.DataFrame(X, pd.Index(ids, name="id"), GRID).to_csv(tmp_path / "curves.csv")
    lab = pd.DataFrame({"id": ids, "fat": FAT})[::-1]

    lab.to_csv(tmp_path / "lab.csv", index=False)
    assert_whole(read_curves(tmp_path / "curves.csv", "fat", response_file=tmp_path / "lab.csv"))
    lab[:-1].to_csv(tmp_path / "lab.csv", index=False)
    with pytest.raises(ReadError, match="differ only in case or spaces"):
        read_curves(tmp_path / "curves.csv", "fat", response_file=tmp_path / "lab.csv")
