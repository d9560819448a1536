"""Upgrading a document of format 2 to format 3.

Format 2 held one model, whose keys stood beside those of the document itself.
"""

from typing import Any, TypeAlias

Fields: TypeAlias = dict[str, Any]


def upgraded(old: Fields) -> Fields:
    """Return the same model in format 3. Format 2 kept no units and no single scans."""
    model = {
        "origin": _origin(old["origin"], n_training_rows=len(old["rows"]["subjects"])),
        "rows": old["rows"],
        "response": old["response"],
        "covariates": old["covariates"],
        "fixed_columns": old["fixed_columns"],
        "curves": [
            curves | {"point_unit": None, "value_unit": None, "scans": None}
            for curves in old["curves"]
        ],
        "joint_steps": old["joint_steps"],
        "fits": old["fits"],
        "fit_to_repeats": old["fit_to_repeats"],
        "check_values": old["check_values"],
    }
    return {
        "format": old["format"],
        "version": 3,
        "written_by": old["written_by"],
        "notes": old["notes"],
        "options": old["options"] | {"covariate_positions": None, "find_scans": True},
        "models": [model],
    }


def _origin(old: Fields, n_training_rows: int) -> Fields:
    # The file does not say who chose the groups. They are trusted where they marked scans.
    has_groups = old["groups_name"] is not None
    had_scans = old["n_rows_used"] > n_training_rows
    return {
        "n_rows_used": old["n_rows_used"],
        "dropped_labels": old["dropped_labels"],
        "n_interpolated": old["n_interpolated"],
        "n_zero_weights": old["n_zero_weights"],
        "groups_name": old["groups_name"],
        "groups_were_guessed": has_groups and not had_scans,
        "scans_found": "",
        "scans_doubt": "",
        "scan_noise_is_unknown": had_scans,
    }
