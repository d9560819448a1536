"""A file of new curves gives the same predictions whatever its grid, format and layout."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from btsinflrm import CurveRegressor, ReadError, ReliabilityWarning, load_model, read_curves

GRID = np.arange(900, 1000, 4.0)
WIDER = np.arange(880, 1020, 4.0)
FINER = np.arange(898, 1002, 1.5)
RNG = np.random.default_rng(0)
SCORES = RNG.normal(size=(44, 4))
FAT = (20 + SCORES @ [2, 1, 1, 1] + 0.3 * RNG.normal(size=44))[:40]
IDS = pd.Index([f"s{number}" for number in range(44)], name="sample")


def curves(points):
    """Cubics, which a spline gives back exactly."""
    powers = ((points - 950) / 50) ** np.arange(4)[:, None]
    return pd.DataFrame(SCORES @ powers, IDS, [f"{point:g}" for point in points])


def training(points=GRID):
    return curves(points)[:40].assign(fat=FAT)


def new(points=GRID):
    return curves(points)[40:]


def long(table, **more_columns):
    kept = [name for name in table if name == "fat"]
    melted = table.reset_index().melt(["sample", *kept], var_name="nm", value_name="signal")
    return melted.assign(**more_columns).set_index("sample")


def jcamp(values, x_units, y_units):
    pairs = "\n".join(f"{point}, {value!r}" for point, value in values.items())
    return (
        f"##TITLE={values.name}\n##JCAMP-DX=4.24\n##XUNITS={x_units}\n##YUNITS={y_units}\n"
        f"##XYPOINTS=(XY..XY)\n{pairs}\n##END=\n"
    )


def write_spectra(folder, table, x_units="NANOMETERS", y_units="ABSORBANCE"):
    folder.mkdir()
    for name, values in table.iterrows():
        (folder / f"{name}.jdx").write_text(jcamp(values, x_units, y_units))


NEW_FILES = {
    "same": lambda: new().to_csv("new"),
    "wider": lambda: new(WIDER).add_suffix(" nm").to_csv("new"),
    "finer and reversed": lambda: new(FINER[::-1]).to_csv("new"),
    "empty beyond the model": lambda: new(FINER).assign(**{"1003": np.nan}).to_csv("new"),
    "semicolons": lambda: new(FINER).to_csv("new", sep=";", decimal=","),
    "tabs": lambda: new().to_csv("new", sep="\t"),
    "columns": lambda: new(FINER).T.to_csv("new", index_label="wavelength"),
    "columns without a name": lambda: new().T.to_csv("new"),
    "columns of numbered samples": lambda: (
        new().set_axis(range(901, 905)).T.to_csv("new", index_label="x")
    ),
    "long": lambda: long(new(FINER), operator="ann").to_csv("new"),
    "long and shuffled": lambda: long(new()).sort_values(["sample", "signal"]).to_csv("new"),
    "matlab": lambda: savemat("new", {"S": new(FINER).to_numpy(), "wl": FINER}, appendmat=False),
    "matlab in columns": lambda: savemat(
        "new", {"S": new(WIDER).to_numpy().T, "nm": WIDER}, appendmat=False
    ),
}
TRAINING_FILES = {
    "": lambda: training().to_csv("data"),
    "--layout columns": lambda: training().T.to_csv("data", index_label="nm"),
    "--id sample --time nm --value signal": lambda: long(training()).to_csv("data"),
    "--delimiter ; --decimal ,": lambda: training().to_csv("data", sep=";", decimal=","),
    "--grid wl": lambda: savemat(
        "data", {"S": curves(GRID)[:40].to_numpy(), "wl": GRID, "fat": FAT}, appendmat=False
    ),
}


@pytest.fixture(scope="module")
def expected():
    return CurveRegressor().fit(curves(GRID)[:40], FAT).predict(new())


def estimates(result):
    status, output, errors = result
    assert status == 0, errors
    return pd.read_csv(io.StringIO(output))["estimate"]


@pytest.mark.parametrize("flags", TRAINING_FILES)
def test_no_flag_of_the_training_file_is_forced_on_the_new_one(flags, run, expected):
    TRAINING_FILES[flags]()
    for kind, write in NEW_FILES.items():
        write()
        result = run(f"predict data --response fat {flags} --new new --format csv")
        np.testing.assert_allclose(estimates(result), expected, rtol=1e-5, err_msg=kind)


@pytest.mark.parametrize("flags", ["", "--grid wl"])
def test_a_saved_model_reads_every_kind_of_new_file(flags, run, expected):
    TRAINING_FILES[flags]()
    run(f"fit data --response fat {flags} --output m.model")
    for kind, write in NEW_FILES.items():
        write()
        result = run("predict m.model --new new --format csv")
        np.testing.assert_allclose(estimates(result), expected, rtol=1e-5, err_msg=kind)


def test_a_matrix_is_judged_by_its_own_grid(run):
    TRAINING_FILES["--grid wl"]()
    savemat("new.mat", {"S": new(GRID + 12).to_numpy(), "wl": GRID + 12})
    run("fit data --response fat --grid wl --output m.model")
    for source in ("data --response fat --grid wl", "m.model"):
        status, _, errors = run(f"predict {source} --new new.mat")
        assert status != 0
        assert "912 to 1008, which does not cover the model's, 900 to 996" in errors

    data = read_curves("data", "fat", grid="wl")
    model = CurveRegressor(data.grid).fit(data.X, data.y)
    with pytest.raises(ValueError, match="never extrapolated"):
        model.predict(read_curves("new.mat", grid="wl").X)
    rescaled = CurveRegressor(np.linspace(0, 1, len(GRID))).fit(data.X, data.y)
    np.testing.assert_allclose(rescaled.predict(data.X), model.predict(data.X), rtol=1e-6)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (
            ("NANOMETERS", "TRANSMITTANCE"),
            "in transmittance, but those of the training curves in abs",
        ),
        (("1/CM", "ABSORBANCE"), "in cm-1, but those of the training curves in nm"),
    ],
)
def test_declared_units_are_refused_by_every_route(units, message, run, tmp_path, expected):
    write_spectra(tmp_path / "data", curves(GRID)[:40])
    training()["fat"].to_csv("fat.csv")
    write_spectra(tmp_path / "other", new(), *units)
    write_spectra(tmp_path / "alike", new(WIDER), "nm", "Abs")
    data = "data --response fat --response-file fat.csv"
    run(f"fit {data} --output m.model")

    for command in (f"predict {data}", f"intervals {data}", "predict m.model"):
        status, _, errors = run(f"{command} --new other")
        assert status != 0
        assert message in errors
    with pytest.raises(ValueError, match=message):
        load_model("m.model").predict(read_curves("other").X)
    result = run("predict m.model --new alike --format csv")
    np.testing.assert_allclose(estimates(result), expected, rtol=1e-5)


def test_the_header_of_a_column_of_points_gives_their_unit(run):
    TRAINING_FILES["--layout columns"]()
    new().T.to_csv("new", index_label="Wavenumber (cm-1)")
    assert "in cm-1, but" in run("predict data --response fat --layout columns --new new")[2]


def test_the_notes_say_what_was_done(run):
    training().to_csv("data")
    like = read_curves("data", "fat")
    for table, note in [
        (new(FINER), "17 of the model's 25 points interpolated by a cubic spline through 70"),
        (new(WIDER), "25 points taken by name from 35"),
        (new(WIDER).add_prefix("X"), "25 points taken from 35 points from 880 to 1016"),
        (new(GRID + np.resize([0.1, -0.1], 25)), "same points but for rounding, by up to 0.1"),
    ]:
        table.to_csv("new")
        assert note in str(read_curves("new", like=like))


def test_more_numbered_points_are_warned_of(run):
    training().set_axis([*(f"wl{n}" for n in range(1, 26)), "fat"], axis=1).to_csv("data")
    like = read_curves("data", "fat")
    new(WIDER).set_axis([f"wl{n}" for n in range(1, 36)], axis=1).to_csv("new")
    with pytest.warns(ReliabilityWarning, match="only numbered"):
        read_curves("new", like=like)
    new(WIDER).set_axis([f"x{n}" for n in range(1, 36)], axis=1).to_csv("new")
    with pytest.raises(ReadError, match="only numbered or named"):
        read_curves("new", like=like)


def test_the_days_of_another_year_go_by_their_place_only_if_they_are_as_many(run):
    def write(name, first_day, n_days, form="%Y-%m-%d"):
        days = pd.date_range(first_day, periods=n_days)
        pd.DataFrame([days.day, days.month], columns=days.strftime(form)).to_csv(name, index=False)

    write("data", "2022-01-01", 20)
    like = read_curves("data")
    write("new", "2021-12-25", 40, "%d %b %Y")
    np.testing.assert_array_equal(read_curves("new", like=like).X, like.X)
    write("new", "2023-01-01", 20)
    assert "'2023-01-01' stands for the model's '2022-01-01'" in str(read_curves("new", like=like))
    write("new", "2022-12-25", 40)
    with pytest.raises(ReadError, match="never extrapolated"):
        read_curves("new", like=like)


def test_a_long_table_with_two_columns_of_values_is_asked_about(run):
    training().to_csv("data")
    long(new(), noise=RNG.normal(size=100)).to_csv("new")
    with pytest.raises(ReadError, match="which of 'signal', 'noise' holds the values"):
        read_curves("new", like=read_curves("data", "fat"))


def test_a_code_page_is_not_forced_on_unicode(run):
    training().to_csv("data", encoding="cp1250")
    for encoding in ("utf-8", "utf-16", "cp1250"):
        new().set_axis(["Łódź", "b", "c", "d"]).to_csv("new", encoding=encoding)
        assert "Łódź" in run("predict data --response fat --encoding cp1250 --new new")[1]


def test_the_models_column_of_subjects_may_be_absent_but_not_one_that_is_named(run):
    training().assign(patient=np.arange(40) // 2).to_csv("data")
    new().to_csv("new", index=False)
    run("fit data --response fat --subject patient --output m.model")
    for source in ("data --response fat --subject patient", "m.model"):
        assert len(estimates(run(f"predict {source} --new new --format csv"))) == 4
    assert "No column 'patient'" in run("predict m.model --new new --subject patient")[2]


def test_a_decimal_mark_is_not_forced_on_numbers_that_could_be_thousands(run):
    (training() + 9).to_csv("data", sep=";", decimal=",")
    command = "predict data --response fat --decimal , --new new --format csv"
    (new() / 9 + 8).to_csv("new", sep=";", decimal=",", float_format="%.3f")
    expected = estimates(run(command))
    (new() / 9 + 8).to_csv("new", sep=";", decimal=".", float_format="%.3f")
    np.testing.assert_array_equal(estimates(run(command)), expected)


def test_only_the_new_file_may_be_without_headers(run, expected):
    training().to_csv("data")
    new().to_csv("new", header=False)
    result = run("predict data --response fat --new new --new-curves V2:V26 --format csv")
    np.testing.assert_allclose(estimates(result), expected, rtol=1e-5)


def test_a_long_table_may_hold_a_single_curve(run):
    training().to_csv("data")
    long(new()[:1]).to_csv("new")
    pd.testing.assert_frame_equal(
        read_curves("new", like=read_curves("data")).X, new()[:1], check_names=False
    )


def test_a_unit_that_only_the_new_file_gives_is_named(run):
    training().to_csv("data")
    new().set_axis([f"{point / 1000} um" for point in GRID], axis=1).to_csv("new")
    with pytest.raises(ReadError, match=r"from 0\.9 to 0\.996 µm, .* other units"):
        read_curves("new", like=read_curves("data"))
