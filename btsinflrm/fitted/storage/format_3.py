"""Upgrading a document of format 3 to format 4."""

from btsinflrm.fitted.storage.format_2 import Fields


def upgraded(old: Fields) -> Fields:
    """Return the same model in format 4. In format 3, nothing was left to the data to choose."""
    without_choices = {
        "preprocessing_choice": None,
        "curvature": {"option": False, "test": None, "gain": None},
    }
    return {
        "format": old["format"],
        "version": 4,
        "written_by": old["written_by"],
        "notes": old["notes"],
        "options": old["options"],
        "models": [model | without_choices for model in old["models"]],
    }
