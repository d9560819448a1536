"""Loading the files within a folder or a zip."""

import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import TypeAlias

from btsinflrm.errors import ReadError
from btsinflrm.inputs.names import brief
from btsinflrm.reading import limits, source
from btsinflrm.reading.formats import excel, numpy_arrays

#: The content of each file by its name. It is empty for one that is left out and reported.
Members: TypeAlias = dict[str, bytes]

MAX_FILES = 100_000
# Hidden files, Office's lock files and the like are passed over without a word.
_SYSTEM_FILE = re.compile(r"(^|/)(\.|~\$|__macosx/|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_DOCUMENT = re.compile(r"(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|docx?|png|jpe?g)$", re.IGNORECASE)


def load_file_or_members(path: Path, ignored_path: Path | None = None) -> bytes | Members:
    """The members of a folder or zip, or the bytes of any other file.

    `ignored_path` is the file of responses, which may lie in the folder of spectra.
    """
    if path.is_dir():
        return _folder_members(path, ignored_path)

    content = source.load(path)
    archive = source.as_zip(content)
    if archive is None:
        return content
    if excel.matches(content) or numpy_arrays.matches(content):  # these formats are zips inside
        return content
    if "model.json" in archive.namelist():
        raise ReadError("It is a saved model, not data. Give it to btsinflrm predict.")
    return _zip_members(archive)


def _folder_members(folder: Path, ignored_path: Path | None) -> Members:
    paths = [path for path in sorted(folder.iterdir()) if not _SYSTEM_FILE.search(path.name)]
    if ignored_path is not None:
        paths = [path for path in paths if path.resolve() != ignored_path.resolve()]
    limits.Budget(MAX_FILES, "files").spend(len(paths))

    byte_budget = limits.Budget(limits.MAX_BYTES, "bytes")
    members = {}
    for path in paths:
        content = b""
        if path.is_file() and not _DOCUMENT.search(path.name):
            with source.errors_naming(path.name):
                content = source.load(path)
        byte_budget.spend(len(content))
        members[path.name] = content
    return members


def _zip_members(archive: zipfile.ZipFile) -> Members:
    file_names = [name for name in archive.namelist() if not name.endswith("/")]
    file_names = sorted(name for name in file_names if not _SYSTEM_FILE.search(name))
    limits.Budget(MAX_FILES, "files").spend(len(file_names))
    repeated_names = [name for name, count in Counter(file_names).items() if count > 1]
    if repeated_names:
        raise ReadError(f"It holds several files named {brief(repeated_names)}; keep one of each.")

    byte_budget = limits.Budget(limits.MAX_BYTES, "bytes")
    members = {}
    for name in file_names:
        content = b""
        if not _DOCUMENT.search(name):
            with source.errors_naming(name):
                content = source.decompress(source.read_member(archive, name))
        byte_budget.spend(len(content))
        members[name] = content
    return members
