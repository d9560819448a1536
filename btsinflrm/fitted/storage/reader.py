"""From a document of the newest format to a fitted model.

Every size is checked against the others before anything is computed. A `ValueError` from here says
what is wrong with the file, in words that follow "it is damaged".
"""

from dataclasses import dataclass, replace

import numpy as np

from btsinflrm._types import Floats, Ints
from btsinflrm.engine.shrinkage.candidates import Shrinkage
from btsinflrm.engine.shrinkage.design import Design
from btsinflrm.engine.shrinkage.families import FAMILIES, LOG_SCALE
from btsinflrm.engine.shrinkage.fit import Fit, Responses
from btsinflrm.engine.shrinkage.subjects import Subjects
from btsinflrm.errors import ModelFileError
from btsinflrm.features.chain import Features
from btsinflrm.features.covariates import Covariate, term_names
from btsinflrm.features.step import Curves
from btsinflrm.fitted.folds import MOST_UNITS_ONE_BY_ONE
from btsinflrm.fitted.model import Coefficients, FittedModel, Importance
from btsinflrm.fitted.multiclass.coupling import pairs_of
from btsinflrm.fitted.multiclass.fitting import MOST_CLASSES, MULTINOMIAL
from btsinflrm.fitted.multiclass.folds import HeldOut
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.multiclass.pairs import Pair, PairRows
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.storage import choices, curves, schema
from btsinflrm.fitted.storage.labels import decode_classes, decode_in_full, decode_labels
from btsinflrm.fitted.storage.record import SavedModel, check_values
from btsinflrm.fitted.storage.shapes import ANY, shaped
from btsinflrm.fitted.training import Origin, TrainingSet
from btsinflrm.fitted.weights import MOST_MEAN_REPEATS
from btsinflrm.inputs import scalars
from btsinflrm.inputs.missing import POLICIES
from btsinflrm.inputs.parts import joined_labels
from btsinflrm.inputs.units import Units

_CHECK_TOLERANCE = 1e-6  # as a share of the largest check value


@dataclass(frozen=True)
class _Sizes:
    rows: int
    matrix_columns: int
    fixed_columns: int
    responses: int


def model_from(document: schema.Document) -> SavedModel:
    """Return the model, once it has given its own check values again."""
    options = document["options"]
    for entry in document["models"]:
        _require_known_features(entry, document["written_by"])
    fits = tuple(_model(entry, options) for entry in document["models"])
    _require_one_model(fits)
    return SavedModel(
        fits=fits,
        notes=document["notes"],
        grid_was_given=options["grid_was_given"],
        covariate_columns=options["covariate_columns"],
        covariate_positions=options["covariate_positions"],
        find_scans=options["find_scans"],
        n_input_columns=options["n_input_columns"],
        input_names=options["input_names"],
        classes=_classes(document, fits) if "classes" in document else None,
    )


def _model(entry: schema.ModelEntry, options: schema.OptionsEntry) -> FittedModel:
    training = _training_set(entry, scalars.choice(options["missing"], "missing", POLICIES))
    rows = entry["rows"]
    model = replace(
        _fitted(training, entry, options),
        stored_folds=_codes(rows["folds"], training.n_rows, MOST_UNITS_ONE_BY_ONE),
        stored_limit_folds=_codes(rows["limit_folds"], training.n_rows, MOST_UNITS_ONE_BY_ONE),
    )
    if (importance := entry["importance"]) is not None:
        n_curves = len(training.parts)
        model.remembered.importance = Importance(
            float(importance["error"]),
            shaped(importance["errors_without"], n_curves),
            *shaped(importance["rises"], 2, n_curves),
        )
    return model


def _classes(document: schema.Document, fits: tuple[FittedModel, ...]) -> MulticlassModel:
    entry, (overall,) = document["classes"], fits
    training = overall.training
    positions = _codes(entry["of_rows"], training.n_rows, MOST_CLASSES)
    n_classes = int(positions.max()) + 1
    if n_classes < 3 or training.response.classes is None:
        raise ValueError("its classes do not suit its model")
    response = replace(
        training.response,
        values=positions[:, None].astype(float),
        family=MULTINOMIAL,
        classes=decode_classes(entry["labels"], n_classes),
    )
    training = replace(training, response=response)

    pairs = []
    for pair_entry, classes in zip(entry["pairs"], pairs_of(n_classes), strict=True):
        _require_known_steps(pair_entry, document["written_by"])
        rows = PairRows.of(training, classes)
        model = _fitted(rows.training, pair_entry, document["options"])
        pairs.append(Pair(model, rows.columns))

    of_scans = None
    if training.scans is not None:
        of_scans = _log_probabilities(entry["held_out_scans"], len(training.scans.rows), n_classes)
    held_out = HeldOut(_log_probabilities(entry["held_out"], training.n_rows, n_classes), of_scans)
    return MulticlassModel(training, tuple(pairs), overall, held_out)


def _log_probabilities(values: Floats | None, n_rows: int, n_classes: int) -> Floats:
    if values is None or not (shaped(values, n_rows, n_classes) <= 0).all():
        raise ValueError("its held-out probabilities are no probabilities")
    if not np.allclose(np.exp(values).sum(axis=1), 1):
        raise ValueError("its held-out probabilities do not sum to 1")
    return values


def _fitted(
    training: TrainingSet, entry: schema.PredictorEntry, options: schema.OptionsEntry
) -> FittedModel:
    n_resamples = scalars.whole_number(options["n_resamples"], "n_resamples", minimum=2)
    if n_resamples > schema.MOST_RESAMPLES:
        raise ValueError(f"it claims {n_resamples} resamples")

    (fit_entry,) = entry["fits"]
    features, n_columns = curves.features_from(entry["branches"], training)
    kernel = choices.kernel_from(entry["joint_steps"], n_points=n_columns)
    sizes = _Sizes(
        rows=training.n_rows,
        matrix_columns=n_columns if kernel is None else kernel.n_columns,
        fixed_columns=training.fixed.shape[1],
        responses=training.response.values.shape[1],
    )
    model = FittedModel(
        training=training,
        features=Features(features.steps, kernel),
        fit=_fit(fit_entry, training, sizes),
        fit_to_repeats=_coefficients(entry["fit_to_repeats"], sizes),
        converged=fit_entry["converged"],
        n_resamples=n_resamples,
        seed=scalars.whole_number(options["seed"], "seed", minimum=0),
        preprocessing_choices=tuple(
            choices.preprocessing_choice_from(branch["preprocessing_choice"])
            for branch in entry["branches"]
        ),
        curvature_choice=choices.curvature_from(entry["curvature"], kernel),
    )

    expected = entry["check_values"]
    tolerance = _CHECK_TOLERANCE * np.abs(expected).max()
    if not np.allclose(check_values(model), expected, rtol=0, atol=tolerance):
        raise ValueError("it no longer gives its own fitted values")
    return model


def _require_one_model(fits: tuple[FittedModel, ...]) -> None:
    """Refuse fits that could not have come from one table of responses."""
    if not fits:
        raise ValueError("it holds no model")
    first = fits[0].training
    for fit in fits[1:]:
        training = fit.training
        responses = (first.response, training.response)
        are_single = not any(each.is_several or each.classes is not None for each in responses)
        has_same_family = training.response.family == first.response.family
        has_same_grid = np.array_equal(training.curves.grid, first.curves.grid)
        if not (are_single and has_same_family and has_same_grid):
            raise ValueError("the models of its responses do not belong together")


def _require_known_features(model: schema.ModelEntry, written_by: str) -> None:
    """Refuse what the format has room for, but this release cannot use."""
    features_used = {
        "a layout of curves": any(each["layout"] not in curves.LAYOUTS for each in model["curves"]),
        "a kind of response": model["response"]["family"] not in FAMILIES,
        "a transformed response": model["response"]["scale"] not in ("identity", "log"),
    }
    _refuse_any(features_used, written_by)
    _require_known_steps(model, written_by)


def _require_known_steps(predictor: schema.PredictorEntry, written_by: str) -> None:
    for branch in predictor["branches"]:
        if len(branch["steps"]) > schema.MOST_STEPS:
            raise ValueError(f"it claims {len(branch['steps'])} steps")
    kinds = {step["kind"] for branch in predictor["branches"] for step in branch["steps"]}
    joint_kinds = [step["kind"] for step in predictor["joint_steps"]]
    features_used = {
        "a preprocessing step": not kinds <= set(curves.STEP_KINDS),
        "steps on the joined curves": joint_kinds not in ([], [choices.KERNEL]),
        "several fits": len(predictor["fits"]) > 1,
    }
    _refuse_any(features_used, written_by)


def _refuse_any(features_used: dict[str, bool], written_by: str) -> None:
    for feature, is_used in features_used.items():
        if is_used:
            raise ModelFileError(
                f"It has {feature}, which this release does not know. It was written by btsinflrm "
                f"{written_by!r:.20}; upgrade btsinflrm, or restore a damaged file."
            )


def _training_set(model: schema.ModelEntry, policy: str) -> TrainingSet:
    rows, parts = model["rows"], curves.parts_from(model["curves"])
    values = curves.values_from(model["curves"])
    n_rows, first = len(values), parts[0]
    is_plain_table = first.name is None and not first.is_sparse
    covariates = tuple(map(_covariate, model["covariates"]))

    weights, repeats = rows["weights"], rows["repeats"]
    if weights is not None and not (shaped(weights, n_rows) > 0).all():
        raise ValueError("it has weights that are not positive")
    if repeats is not None:
        are_positive = (shaped(repeats, n_rows, kinds="i") > 0).all()
        if not (are_positive and repeats.mean() <= MOST_MEAN_REPEATS):
            raise ValueError("it claims impossible repeats of its rows")

    return TrainingSet(
        curves=Curves(
            values=values,
            grid=first.grid if is_plain_table else np.arange(values.shape[1], dtype=float),
            labels=decode_labels(rows["labels"], n_rows),
        ),
        column_labels=first.labels if is_plain_table else joined_labels(parts),
        response=_response(model["response"], n_rows),
        covariates=covariates,
        fixed=shaped(model["fixed_columns"], n_rows, 1 + len(term_names(covariates))),
        subjects=_codes(rows["subjects"], n_rows, most_codes=n_rows),
        weights=weights,
        repeats=repeats,
        origin=_origin(model["origin"], policy),
        units=first.units if is_plain_table else Units(),
        scans=curves.scans_from(model["curves"], n_rows),
        parts=() if is_plain_table else tuple(parts),
    )


def _origin(entry: schema.OriginEntry, policy: str) -> Origin:
    return Origin(
        policy=policy,
        dropped_labels=decode_in_full(entry["dropped_labels"]),
        n_interpolated=entry["n_interpolated"],
        largest_filled_share=entry["largest_filled_share"],
        n_zero_weights=entry["n_zero_weights"],
        n_rows=entry["n_rows_used"],
        groups_name=entry["groups_name"],
        groups_were_guessed=entry["groups_were_guessed"],
        scans_found=entry["scans_found"],
        scans_doubt=entry["scans_doubt"],
        scan_noise_is_unknown=entry["scan_noise_is_unknown"],
    )


def _response(entry: schema.ResponseEntry, n_rows: int) -> Response:
    points = None if entry["points"] is None else decode_labels(entry["points"])
    classes = None if entry["classes"] is None else decode_classes(entry["classes"])
    if (classes is not None) != (entry["family"] == "binomial"):
        raise ValueError("its classes do not suit its family")
    values = shaped(entry["values"], n_rows, 1 if points is None else len(points))
    family = FAMILIES[entry["family"]]
    if entry["scale"] == "log":
        if not (family.is_linear and (values > 0).all()):
            raise ValueError("its response does not suit the log scale")
        family = LOG_SCALE
    return Response(values, family, entry["name"], points, classes)


def _covariate(entry: schema.CovariateEntry) -> Covariate:
    categories = None if entry["categories"] is None else tuple(entry["categories"])
    return Covariate(entry["name"], categories, entry["centre"])


def _fit(entry: schema.FitEntry, training: TrainingSet, sizes: _Sizes) -> Fit:
    if not 0 <= entry["correlation"] < 1:
        raise ValueError(f"it claims a correlation of {entry['correlation']}")
    rank, n_components = len(entry["s"]), len(entry["shrinkages"])
    design = Design(
        subjects=Subjects(training.subjects, entry["correlation"]),
        root_weights=shaped(entry["root_weights"], sizes.rows),
        mean_curve=shaped(entry["mean"], sizes.matrix_columns),
        fixed_basis=shaped(entry["q"], sizes.rows, sizes.fixed_columns),
        fixed_triangle=shaped(entry["r"], sizes.fixed_columns, sizes.fixed_columns),
        curves_on_fixed=shaped(entry["q_t_x"], sizes.fixed_columns, sizes.matrix_columns),
        left_vectors=shaped(entry["u"], sizes.rows, rank),
        singular_values=shaped(entry["s"], rank),
        axes=shaped(entry["v_t"], rank, sizes.matrix_columns),
    )
    responses = Responses(
        centre=shaped(entry["response_centre"], sizes.responses),
        components=shaped(entry["response_components"], sizes.rows, n_components),
        rotation=shaped(entry["response_rotation"], n_components, sizes.responses),
    )
    return Fit(
        design=design,
        responses=responses,
        shrinkages=tuple(_shrinkage(shrinkage, rank) for shrinkage in entry["shrinkages"]),
        known_scale=training.response.family.known_scale,
    )


def _shrinkage(entry: schema.ShrinkageEntry, rank: int) -> Shrinkage:
    return Shrinkage(
        factors=shaped(entry["factors"], rank),
        response_scores=shaped(entry["scores"], rank),
        noise_variance=entry["noise_variance"],
        within_variances=shaped(entry["within_variances"], rank),
        outside_variance=entry["outside_variance"],
        between_loadings=shaped(entry["between_loadings"], ANY, rank),
        evidence=entry["evidence"],
    )


def _coefficients(entry: schema.CoefficientsEntry | None, sizes: _Sizes) -> Coefficients | None:
    if entry is None:
        return None
    return Coefficients(
        slope=shaped(entry["slope"], sizes.matrix_columns, sizes.responses),
        fixed=shaped(entry["fixed"], sizes.fixed_columns, sizes.responses),
    )


def _codes(codes: Ints, n_rows: int, most_codes: int) -> Ints:
    """Return the codes, if they are 0, 1, 2, ... with none skipped."""
    distinct = np.unique(shaped(codes, n_rows, kinds="i"))
    if len(distinct) > most_codes or not np.array_equal(distinct, np.arange(len(distinct))):
        raise ValueError(f"it numbers its subjects or folds up to {distinct[-1]}")
    return codes
