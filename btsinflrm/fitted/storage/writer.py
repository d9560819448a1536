"""From a fitted model to a document of the newest format."""

import numpy as np

from btsinflrm._version import __version__
from btsinflrm.engine.shrinkage.candidates import Shrinkage
from btsinflrm.errors import ModelFileError
from btsinflrm.features.covariates import Covariate
from btsinflrm.fitted.model import FittedModel, Importance
from btsinflrm.fitted.multiclass.model import MulticlassModel
from btsinflrm.fitted.response import Response
from btsinflrm.fitted.storage import choices, curves, schema
from btsinflrm.fitted.storage.archive import FORMAT
from btsinflrm.fitted.storage.labels import encode_classes, encode_in_full, encode_labels
from btsinflrm.fitted.storage.record import SavedModel, check_values
from btsinflrm.fitted.training import Origin


def document_of(saved: SavedModel) -> schema.Document:
    """Return the model as plain values and arrays."""
    document: schema.Document = {
        "format": FORMAT,
        "version": schema.VERSION,
        "written_by": __version__,
        "notes": saved.notes,
        "options": _options(saved),
        "models": [_model(model) for model in saved.fits],
    }
    if saved.classes is not None:
        document["classes"] = _classes(saved.classes)
    return document


def _model(model: FittedModel) -> schema.ModelEntry:
    training, predictor = model.training, _predictor(model)
    return {
        "origin": _origin(training.origin),
        "rows": {
            "labels": encode_labels(training.curves.labels),
            "subjects": training.subjects,
            "folds": model.folds,
            "limit_folds": model.limits.folds,
            "weights": training.weights,
            "repeats": training.repeats,
        },
        "response": _response(training.response),
        "covariates": [_covariate(covariate) for covariate in training.covariates],
        "fixed_columns": training.fixed,
        "curves": curves.curve_entries(model),
        "importance": _importance(model.remembered.importance),
        **predictor,
    }


def _classes(model: MulticlassModel) -> schema.ClassesEntry:
    return {
        "labels": encode_classes(model.classes),
        "of_rows": model.true_classes,
        "pairs": [_predictor(fit) for fit in model.fits],
        "held_out": model.held_out().of_curves,
        "held_out_scans": model.held_out().of_scans,
    }


def _predictor(model: FittedModel) -> schema.PredictorEntry:
    _require_within_limits(model)
    fit_to_repeats: schema.CoefficientsEntry | None = None
    if model.fit_to_repeats is not None:
        fit_to_repeats = {"slope": model.fit_to_repeats.slope, "fixed": model.fit_to_repeats.fixed}
    return {
        "branches": curves.branch_entries(model),
        "joint_steps": choices.joint_steps_of(model.features.kernel),
        "curvature": choices.curvature_entry(model.curvature_choice),
        "fits": [_fit(model)],
        "fit_to_repeats": fit_to_repeats,
        "check_values": check_values(model).tolist(),
    }


def _require_within_limits(model: FittedModel) -> None:
    if model.n_resamples > schema.MOST_RESAMPLES:
        raise ModelFileError(
            f"A saved model may have at most {schema.MOST_RESAMPLES:,} resamples, and this has "
            f"{model.n_resamples:,}. Lower n_resamples, and fit it again."
        )
    if any(
        len(each.features.steps) + each.part.is_sparse > schema.MOST_STEPS
        for each in model.branches
    ):
        raise ModelFileError(
            f"A saved model may have at most {schema.MOST_STEPS} steps, of which the quadrature "
            "weights are one. Shorten preprocess."
        )


def _options(saved: SavedModel) -> schema.OptionsEntry:
    first_fit = saved.fits[0]  # all have the same options
    return {
        "missing": first_fit.training.origin.policy,
        "n_resamples": first_fit.n_resamples,
        "seed": first_fit.seed,
        "grid_was_given": saved.grid_was_given,
        "covariate_columns": saved.covariate_columns,
        "covariate_positions": saved.covariate_positions,
        "find_scans": saved.find_scans,
        "n_input_columns": saved.n_input_columns,
        "input_names": saved.input_names,
    }


def _origin(origin: Origin) -> schema.OriginEntry:
    return {
        "n_rows_used": origin.n_rows,
        "dropped_labels": encode_in_full(origin.dropped_labels),
        "n_interpolated": origin.n_interpolated,
        "largest_filled_share": origin.largest_filled_share,
        "n_zero_weights": origin.n_zero_weights,
        "groups_name": origin.groups_name,
        "groups_were_guessed": origin.groups_were_guessed,
        "scans_found": origin.scans_found,
        "scans_doubt": origin.scans_doubt,
        "scan_noise_is_unknown": origin.scan_noise_is_unknown,
    }


def _response(response: Response) -> schema.ResponseEntry:
    return {
        "name": response.name,
        "family": response.family.name,
        "scale": "log" if response.family.is_log_scale else "identity",
        "values": response.values,
        "points": None if response.points is None else encode_labels(response.points),
        "classes": None if response.classes is None else encode_classes(response.classes),
    }


def _covariate(covariate: Covariate) -> schema.CovariateEntry:
    return {
        "name": covariate.name,
        "categories": None if covariate.categories is None else list(covariate.categories),
        "centre": covariate.centre,
    }


def _importance(importance: Importance | None) -> schema.ImportanceEntry | None:
    if importance is None:
        return None
    return {
        "error": importance.error,
        "errors_without": importance.errors_without,
        "rises": np.array([importance.lowest_rises, importance.highest_rises]),
    }


def _fit(model: FittedModel) -> schema.FitEntry:
    design, responses = model.fit.design, model.fit.responses
    return {
        "correlation": design.subjects.correlation,
        "root_weights": design.root_weights,
        "mean": design.mean_curve,
        "q": design.fixed_basis,
        "r": design.fixed_triangle,
        "q_t_x": design.curves_on_fixed,
        "u": design.left_vectors,
        "s": design.singular_values,
        "v_t": design.axes,
        "response_centre": responses.centre,
        "response_components": responses.components,
        "response_rotation": responses.rotation,
        "shrinkages": [_shrinkage(shrinkage) for shrinkage in model.fit.shrinkages],
        "converged": model.converged,
    }


def _shrinkage(shrinkage: Shrinkage) -> schema.ShrinkageEntry:
    return {
        "factors": shrinkage.factors,
        "scores": shrinkage.response_scores,
        "noise_variance": shrinkage.noise_variance,
        "within_variances": shrinkage.within_variances,
        "outside_variance": shrinkage.outside_variance,
        "between_loadings": shrinkage.between_loadings,
        "evidence": shrinkage.evidence,
    }
