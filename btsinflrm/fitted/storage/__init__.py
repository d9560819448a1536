"""Saving and loading a fitted model. Loading runs nothing that the file holds.

A model becomes a document of plain values and arrays (`writer`), which `schema` defines and
`archive` keeps in a zip file. `reader` checks such a document and turns it back, after `format_1`
to `format_4` have upgraded an old one.
"""

from pathlib import Path

from btsinflrm.errors import ModelFileError
from btsinflrm.fitted.storage import (
    archive,
    format_1,
    format_2,
    format_3,
    format_4,
    reader,
    schema,
    writer,
)
from btsinflrm.fitted.storage.record import SavedModel


def write_model(saved: SavedModel, path: Path) -> None:
    """Write the model in the newest format, whole or not at all."""
    archive.write_document(writer.document_of(saved), path)


def read_model(path: Path) -> SavedModel:
    """Read a model of any format up to this release's."""
    with path.open("rb") as file:
        try:
            document = archive.read_document(file, newest_version=schema.VERSION)
            if document["version"] == 1:
                document = format_1.upgraded(document)
            if document["version"] == 2:
                document = format_2.upgraded(document)
            if document["version"] == 3:
                document = format_3.upgraded(document)
            if document["version"] == 4:
                document = format_4.upgraded(document)
            return reader.model_from(document)
        except ModelFileError as error:
            raise ModelFileError(f"{path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # any part of a damaged file may be what fails
            raise ModelFileError(
                f"{path} is damaged, or is not a saved model ({error!r:.120}). Restore it from a "
                "copy, or fit and save it again."
            ) from None
