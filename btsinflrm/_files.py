"""Writing a file so that it is either whole or absent."""

import os
import secrets
from pathlib import Path

_PERMISSION_BITS = 0o777


def write_atomically(path: Path, content: bytes) -> None:
    """Write `content` to a hidden file beside `path`, and then rename that to `path`.

    A crash or a full disk therefore leaves an existing file as it was. A file that is replaced
    keeps its permissions.
    """
    path = path.resolve()  # write through a link, not over it
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            if path.exists():
                temporary.chmod(path.stat().st_mode & _PERMISSION_BITS)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
