"""Several curves and sparse curves on the command, which gives what the Python calls give."""

import io
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from btsinflrm import CurveRegressor, SparseCurves, load_model, read_curves

N = 40
IDS = pd.Index([f"s{i}" for i in range(N)], name="sample")
RNG = np.random.default_rng(21)
NIR = pd.DataFrame(RNG.normal(size=(N, 6)), IDS, [f"nir_{900 + 2 * i}" for i in range(6)])
UV = pd.DataFrame(RNG.normal(size=(N, 5)), IDS, [f"uv_{250 + 10 * i}" for i in range(5)])
LEVEL = pd.Series(RNG.normal(size=N), IDS)
Y = (NIR.mean(axis=1) + UV.iloc[:, 0] + LEVEL + 0.1 * RNG.normal(size=N)).rename("y")
VISITS = pd.DataFrame({"sample": np.repeat(IDS, 3), "day": RNG.uniform(0, 100, 3 * N).round(1)})
VISITS["bili"] = LEVEL[VISITS["sample"]].to_numpy() + 0.2 * RNG.normal(size=3 * N)
VISITS["chol"] = RNG.normal(size=3 * N)

QUICK = "--response y --resamples 99"
BOTH = f"both.csv {QUICK} --curves 'nir_*' --curves uv=uv_250:uv_290"
SPARSE = f"visits.csv {QUICK} --sparse --id sample --time day --value bili"


@pytest.fixture(autouse=True)
def files(tmp_path):
    pd.concat([Y, NIR, UV], axis=1).to_csv(tmp_path / "both.csv")
    pd.concat([Y, NIR], axis=1).to_csv(tmp_path / "nir.csv")
    UV[::-1].to_csv(tmp_path / "uv.csv")
    VISITS.join(Y, on="sample").to_csv(tmp_path / "visits.csv", index=False)


def table_of(result):
    status, out, err = result
    assert status == 0, err
    return pd.read_csv(io.StringIO(out))


def fitted(X, **options):
    return CurveRegressor(n_resamples=99, random_state=0, **options).fit(X, Y)


def sparse(value="bili"):
    return SparseCurves(VISITS, id="sample", time="day", value=value)


def assert_predicts(result, model, X):
    expected = model.intervals(X)[["estimate", "lower", "upper"]]
    np.testing.assert_allclose(table_of(result)[["estimate", "mean_lower", "mean_upper"]], expected)


def test_every_way_to_give_two_curves_gives_the_numbers_of_python(run):
    X = {"nir": NIR, "uv": UV}
    model = fitted(X, preprocess={"nir": "snv"})
    options = "--preprocess nir=snv --format csv"
    two_files = "--new nir.csv --new uv=uv.csv"
    assert_predicts(run(f"predict {BOTH} {options} {two_files}"), model, X)
    assert_predicts(
        run(f"predict nir.csv --file uv.csv {QUICK} {options} --new both.csv"), model, X
    )

    assert run(f"fit {BOTH} --preprocess NIR=snv --output m")[0] == 0
    for new in ("--new both.csv", two_files, "--new nir.csv --file uv.csv"):
        assert_predicts(run(f"predict m {new} --format csv"), model, X)
    assert "For the curve 'uv'" in run("predict m --new nir.csv")[2]
    assert "--file uv=FILE" in run("validate m nir.csv")[2]

    data = read_curves("both.csv", "y", curves={"nir": "nir_*", "uv": "uv_*"})
    np.testing.assert_allclose(load_model("m").predict(data.X), model.predict(X))


def test_a_header_with_an_equals_sign_or_a_comma_is_not_split(run):
    plain = run(f"predict nir.csv {QUICK} --new nir.csv")[1]
    pd.concat([Y, NIR.rename(columns=lambda name: name.replace("_", "="))], axis=1).to_csv("eq.csv")
    for selector in ("nir=900:nir=910", "nir=*", "x=nir=900:nir=910"):
        assert run(f"predict eq.csv {QUICK} --new eq.csv --curves '{selector}'")[1] == plain

    pd.read_csv("visits.csv").rename(columns={"bili": "bili,chol"}).to_csv("visits.csv")
    assert run(f"fit {SPARSE},chol --output m")[0] == 0
    assert load_model("m").reconstruct(sparse()).index.nlevels == 2


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="needs paths for pipes")
def test_a_pipe_is_read_only_once(run):
    def piped(flags):
        reader, writer = os.pipe()
        os.write(writer, pd.concat([Y, NIR.add_prefix("x=")], axis=1).round(3).to_csv().encode())
        os.close(writer)
        try:
            return run(f"fit /dev/fd/{reader} {QUICK} {flags} --output m")
        finally:
            os.close(reader)

    assert piped("--curves 'x=*'")[0] == 0
    assert "A pipe cannot be read for several" in piped("--curves 2:4 --curves 5:7")[2]


def test_one_named_curve_is_a_plain_curve(run):
    plain = run(f"predict both.csv {QUICK} --curves 'nir_*' --preprocess snv --new nir.csv")
    named = run(f"predict both.csv {QUICK} --curves a='nir_*' --preprocess a=snv --new nir.csv")
    assert named == plain
    assert plain[0] == 0


def test_the_tables_and_figures_of_several_curves(run):
    run(f"fit {BOTH} --output m")
    model = load_model("m")
    importance = table_of(run("predict m --show importance --format csv")).set_index("curve")
    np.testing.assert_allclose(importance, model.importance())

    effects = "--show effects --windows nir=2 --windows uv=250:270 --plot e.png --format csv"
    expected = model.effects({"nir": 2, "uv": [[250, 270]]})
    np.testing.assert_allclose(table_of(run(f"predict m {effects}")).estimate, expected.estimate)

    vector = table_of(run("predict m --show vector --plot v.png --format csv"))
    assert vector.curve.tolist() == ["nir"] * 6 + ["uv"] * 5
    by_hand = np.hstack([NIR, UV]) @ vector.iloc[:, 2] + vector.intercept[0]
    np.testing.assert_allclose(by_hand, model.predict({"nir": NIR, "uv": UV}))
    assert Path("e.png").exists()
    assert Path("v.png").exists()


def test_three_classes_have_effects_by_pair_and_curve(run):
    grade = pd.qcut(Y, 3, labels=["low", "mid", "top"])
    pd.concat([grade, NIR, UV], axis=1).to_csv("both.csv")
    shown = table_of(run(f"predict {BOTH} --show effects --windows 2 --plot e.png --format csv"))
    assert shown.groupby(["pair", "curve"]).size().tolist() == [2] * 6
    assert Path("e.png").exists()


def test_a_long_test_set_is_aggregated_without_naming_its_columns(run):
    long = pd.DataFrame({"a": NIR.stack(), "b": NIR.stack() ** 2}).rename_axis(["sample", "t"])
    long.assign(y=long.a**3).to_csv("long.csv")
    run(f"fit long.csv {QUICK} --id sample --time t --value a,b --aggregate sum --output m")
    tested = table_of(run("validate m long.csv --aggregate sum --show predictions --format csv"))
    np.testing.assert_allclose(tested.measured, (NIR**3).sum(axis=1))


def test_a_saved_sparse_model_needs_no_flags(run):
    model = fitted(sparse())
    assert run(f"fit {SPARSE} --output m")[0] == 0
    assert_predicts(run("predict m --new visits.csv --format csv"), model, sparse())

    shown = table_of(
        run("predict m --new visits.csv --show reconstruction --plot r.png --format csv")
    )
    expected = model.reconstruct(sparse())
    np.testing.assert_allclose(shown[list(expected)], expected)
    assert shown.id.tolist() == expected.index.get_level_values(0).tolist()

    test_set = VISITS.join(Y, on="sample").assign(sample=lambda table: "t" + table["sample"])
    test_set.assign(bili=test_set.bili + 0.1).to_csv("test.csv", index=False)
    tested = table_of(run("validate m test.csv --show predictions --format csv"))
    np.testing.assert_allclose(tested.measured, Y)


def test_a_dense_curve_beside_a_sparse_one(run):
    X = {"nir": NIR, "bili": sparse()}
    mixed = "--file visits.csv --value bili --time day --sparse-curves bili"
    new = "--new nir.csv --new bili=visits.csv --format csv"
    assert_predicts(run(f"predict nir.csv {QUICK} {mixed} {new}"), fitted(X), X)


def test_units_without_a_usable_observation_are_refused_or_dropped(run):
    run(f"fit {SPARSE} --output m")
    Path("new.csv").write_text("sample,day,bili\na,50,1\nempty,50,NA\n")
    assert "no observation: 'empty'. Use --missing drop" in run("predict m --new new.csv")[2]
    Path("new.csv").write_text("sample,day,bili\na,50,1\nempty,50,NA\nlate,900,1\n")
    result = run("predict m --new new.csv --missing drop --format csv")
    assert table_of(result).curve.tolist() == ["a"]
    assert "'late'" in result[2]
    shown = run("predict m --new new.csv --missing drop --show reconstruction --format csv")
    assert set(table_of(shown).id) == {"a"}


def test_a_gap_in_one_curve_drops_the_unit_from_all(run):
    UV.mask(UV.iloc[3, 1] == UV).to_csv("uv.csv")
    command = f"fit nir.csv --file uv.csv {QUICK} --output m"
    assert "In the curve 'uv': Curve 's3' at 'uv_260' is missing" in run(command)[2]
    assert "Fitting 39 units" in run(f"{command} --missing drop")[2]
    assert "Fitting 40 units" in run(f"{command} --missing interpolate")[2]


@pytest.mark.parametrize("policy", ["", "--missing drop", "--missing interpolate"])
def test_mostly_empty_curves_point_to_sparse(run, policy):
    VISITS.drop_duplicates("day").join(Y, on="sample").to_csv("visits.csv")
    err = run(f"fit {SPARSE.replace('--sparse', '')} {policy} --output m")[2]
    assert "these are sparse curves: fit the model with --sparse." in err
    assert "--missing interpolate" not in err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("intervals both.csv --response y --curves 'nir*' --curves 'uv*'", "takes one curve"),
        (
            "verify both.csv --response y --curves 'nir*' --curves 'uv*'",
            "takes one curve",
        ),
        ("study --data visits.csv --response y --value bili,chol", "takes one curve"),
        ("intervals visits.csv --response y --sparse", "and so not --sparse"),
        ("study --file uv.csv", "and so not --file"),
        (f"predict {BOTH} --preprocess ir=snv", "No curve is called 'ir', for --preprocess"),
        (f"predict {BOTH} --preprocess snv --preprocess d1", "as in --preprocess nir=snv"),
        (f"predict {BOTH} --curves uv=3:5", "the name 'uv' twice"),
        (f"predict {BOTH} --new nir.csv --new uv.csv", "as in --new uv=uv.csv"),
        (f"predict {BOTH} --new nir.csv", "--new uv=FILE"),
        (f"predict nir.csv {QUICK} --curves uv=uv.csv", "give --file uv=uv.csv"),
        (f"predict nir.csv {QUICK} --show importance", "compares several curves"),
        (f"predict nir.csv {QUICK} --show reconstruction", "fitted with --sparse"),
        (f"predict {SPARSE},chol --show reconstruction --plot r.png", "with --reconstruct"),
        (f"fit nir.csv {QUICK} --file a=uv.csv --output uv.csv", "already an input"),
        (f"predict {BOTH} --new uv=uv.csv --new nir.csv --output uv.csv", "already an input"),
        ("validate m nir.csv --file uv.csv --output uv.csv", "already an input"),
    ],
)
def test_refusals(run, command, message):
    status, out, err = run(command)
    assert (status, out) == (2, "")
    assert message in err
