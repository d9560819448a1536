"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs

from btsinflrm.errors import ReadError

#: Ctrl-Z, with which old DOS programs end a file.
END_OF_FILE_MARK = b"\x1a"

_BYTE_ORDER_MARKS = {  # UTF-32 first: its mark begins like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLED_BYTES = 2000
_LEAST_SHARE_OF_ZEROS = 0.4  # in UTF-16, half the bytes of Latin text are zero
_GUESS_NOTE = "not UTF-8, so taken as Windows-1252 (give encoding= if names look wrong)"


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text in UTF-8, and a note if its encoding had to be guessed."""
    notes = []
    encoding = encoding or _evident_encoding(content)
    if encoding:
        content = _recode(content, encoding)
    elif not content.isascii() and b"\0" not in content:
        try:
            content = _recode(content, "utf-8")
        except ReadError:
            # Digits are the same in every code page, so a wrong guess can only garble labels.
            content = _recode(content, "cp1252")
            notes.append(_GUESS_NOTE)

    if b"\0" in content:
        raise ReadError(
            "It is not text, Excel, Parquet, R, MATLAB, NumPy, JCAMP-DX, SPC or OPUS. Save it as "
            "one of those."
        )
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(END_OF_FILE_MARK), notes


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or UTF-16 if every other byte is zero."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding

    start = content[:_SAMPLED_BYTES]
    n_even_zeros = start[0::2].count(0)
    n_odd_zeros = start[1::2].count(0)
    many = _LEAST_SHARE_OF_ZEROS * len(start)
    if n_odd_zeros > many and n_even_zeros == 0:
        return "utf-16-le"
    if n_even_zeros > many and n_odd_zeros == 0:
        return "utf-16-be"
    return None


def _recode(content: bytes, encoding: str) -> bytes:
    """From this encoding to UTF-8, without a byte-order mark."""
    try:
        return content.decode(encoding).lstrip("\ufeff").encode()
    except LookupError:
        raise ReadError(f'{encoding!r} is not an encoding; try encoding="cp1252".') from None
    except UnicodeDecodeError as error:
        raise ReadError(
            f"Byte {error.start} is not {encoding} text. Give encoding=, or save it as UTF-8."
        ) from None
