"""SPC and OPUS files against other readers: python -m benchmarks.instruments FOLDER

It needs spc-io and brukeropus. The folder is searched for such files at any depth.
"""

import argparse
import io
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_header, print_row
from btsinflrm.reading import formats
from btsinflrm.reading.options import ReadOptions


def compare_spc(content: bytes, values: np.ndarray) -> str:
    """Whether spc-io gives these values, which are those of all the spectra end to end."""
    import spc_io

    try:
        subfiles = spc_io.SPC.from_bytes_io(io.BytesIO(content))
    except (NotImplementedError, ValueError) as error:
        return f"spc-io fails: {error}"
    theirs = np.concatenate([subfile.yarray for subfile in subfiles])
    return "equal to spc-io's" if np.array_equal(values, theirs) else "DIFFERENT from spc-io's"


def compare_opus(path: Path, values: np.ndarray) -> str:
    """Which block of brukeropus' reader of whole files has these values."""
    import brukeropus

    file = brukeropus.read_opus(path)
    keys = [key for key in file.data_keys if np.array_equal(values, getattr(file, key).y)]
    return f"equal to brukeropus' block {keys[0]}" if keys else "DIFFERENT from brukeropus'"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(path for path in parser.parse_args().folder.rglob("*") if path.is_file())

    print_header("File", "Read as", "Spectra", "Values")
    for path in paths:
        content = path.read_bytes()
        file_format = formats.format_of(content)
        if file_format not in ("spc", "opus"):
            continue
        file = formats.read_spectra(content, ReadOptions())
        values = np.concatenate([spectrum.values for spectrum in file.spectra])
        outcome = (
            compare_spc(content, values) if file_format == "spc" else compare_opus(path, values)
        )
        print_row(path.name, file.origin, str(len(file.spectra)), outcome)


if __name__ == "__main__":
    main()
