"""The command finds scans whatever their id is called, and never averages new rows on a guess."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.scanned import scans_of

TRIPLICATES = scans_of()
SINGLES = scans_of(n_scans=1)
NEW_TRIPLICATES = scans_of(n_samples=2, seed=1)
NEW_SINGLES = scans_of(n_samples=6, n_scans=1, seed=1)
TWO_IDS = ["n1"] * 3 + ["n2"] * 3


def table_of(data, **columns):
    curves = pd.DataFrame(data.X, columns=900 + 4 * np.arange(50))
    return pd.concat([pd.DataFrame(columns, index=curves.index), curves], axis=1)


def write(name, data, **columns):
    table_of(data, **columns).to_csv(name, index=False)


def named(samples):
    return [f"s{sample}" for sample in samples]


@pytest.fixture
def predict(run):
    """The table and the messages of a command that succeeds."""

    def command(arguments):
        status, out, err = run(f"predict {arguments} --format csv")
        assert status == 0, err
        return pd.read_csv(io.StringIO(out)), err

    return command


@pytest.fixture
def fit(run):
    def command(data, options="", **columns):
        write("training.csv", data, **columns, fat=data.y)
        assert run(f"fit training.csv --response fat --resamples 99 --output m {options}")[0] == 0

    return command


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"Sample Number:": TRIPLICATES.samples},
        {"scan": [f"S{row // 3}_{row % 3}" for row in range(120)]},
    ],
    ids=["no id", "numbered", "suffixed"],
)
def test_triplicates_are_found_whatever_the_id(predict, columns):
    write("data.csv", TRIPLICATES, **columns, fat=TRIPLICATES.y)
    table, err = predict("data.csv --response fat --resamples 99")
    np.testing.assert_allclose(table.measured, TRIPLICATES.y[::3])
    assert "120 rows are taken as replicate scans of 40 samples" in err
    assert "To keep every row apart, give --subject none." in err


def test_subject_none_keeps_every_row_apart(predict):
    write("data.csv", TRIPLICATES, sample=named(TRIPLICATES.samples), fat=TRIPLICATES.y)
    table, err = predict("data.csv --response fat --resamples 99 --subject none")
    assert len(table) == 120
    assert "replicate scans" not in err


def test_new_samples_of_one_batch_are_not_averaged(predict):
    training = table_of(SINGLES, batch_id=named(SINGLES.samples), fat=SINGLES.y)
    pd.concat([training, table_of(NEW_SINGLES, batch_id=TWO_IDS)]).to_csv("data.csv", index=False)
    table, err = predict("data.csv --response fat --resamples 99")
    assert len(table) == 6
    assert "share a value of 'batch_id' are not averaged" in err
    assert len(predict("data.csv --response fat --resamples 99 --subject batch_id")[0]) == 2


@pytest.mark.parametrize(
    ("new", "option", "n_predictions", "remark"),
    [
        (NEW_TRIPLICATES, "", 2, "these curves are as close"),
        (NEW_SINGLES, "", 6, "are not averaged"),
        (NEW_SINGLES, "--subject sample", 2, "it was named as the subject"),
        (NEW_TRIPLICATES, "--subject none", 6, ""),
    ],
)
def test_an_id_that_marked_scans_averages_only_curves_that_are_as_close(
    fit, predict, new, option, n_predictions, remark
):
    fit(TRIPLICATES, sample=named(TRIPLICATES.samples))
    write("new.csv", new, sample=TWO_IDS)
    table, err = predict(f"m --new new.csv {option}")
    assert len(table) == n_predictions
    assert remark in err


def test_a_subject_that_was_named_in_training_is_believed(fit, predict):
    fit(SINGLES, "--subject vial", vial=named(SINGLES.samples))
    write("new.csv", NEW_SINGLES, vial=TWO_IDS)
    assert predict("m --new new.csv")[0].curve.tolist() == ["n1", "n2"]


def test_rows_without_an_id_get_the_wider_intervals_of_single_scans(fit, predict):
    fit(scans_of(noise=0.5), sample=named(TRIPLICATES.samples))
    new = scans_of(n_samples=2, noise=0.5, seed=1)
    write("with_id.csv", new, sample=TWO_IDS)
    write("no_id.csv", new)
    singles, means = predict("m --new no_id.csv")[0], predict("m --new with_id.csv")[0]
    assert (len(singles), len(means)) == (6, 2)
    single_widths, mean_widths = (
        table.measurement_upper - table.measurement_lower for table in (singles, means)
    )
    assert single_widths.min() > mean_widths.max()


def test_groups_and_scans_are_both_averaged_before_preprocessing(predict):
    data = scans_of(n_scans=[3, 3, 3, 1], noise=0.5, scatter=True)
    write("data.csv", data, vial=named(data.samples), fat=data.y)
    common = "data.csv --response fat --resamples 99 --preprocess snv --target mean --subject vial"
    by_subject = predict(f"{common} --new data.csv")[0].set_index("curve")
    by_group = predict(f"{common} --group vial")[0].set_index("curve")
    pd.testing.assert_frame_equal(by_group, by_subject.sort_index())


def test_fish_oil_is_cross_validated_by_oil(predict, data_dir):
    command = f"{data_dir / 'fishoil.rda'} --response Iodine --resamples 99"
    found, err = predict(command)
    by_name = predict(f"{command} --subject replicates")[0]
    assert len(found) == 42
    pd.testing.assert_frame_equal(found.drop(columns="curve"), by_name.drop(columns="curve"))
    assert "left out: 'replicates'" in err


@pytest.mark.parametrize("responses", ["height,score", "score,height"])
def test_new_rows_stay_apart_if_they_are_visits_for_any_response(responses, predict):
    heights = np.random.default_rng(0).normal(170, 9, 40)[TRIPLICATES.samples]
    visits = scans_of(n_samples=120, n_scans=1)
    write("data.csv", visits, patient=named(TRIPLICATES.samples), height=heights, score=visits.y)
    write("new.csv", NEW_SINGLES, patient=TWO_IDS)
    table, err = predict(f"data.csv --response {responses} --subject patient --new new.csv")
    assert len(table) == 2 * 6
    assert "are not averaged: the model's subjects have several samples or visits" in err
