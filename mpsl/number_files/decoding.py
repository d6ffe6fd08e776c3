"""From a user's file to text, whichever editor, spreadsheet or shell saved it."""

import codecs
import os
import re
import sys
from typing import BinaryIO

from mpsl.errors import InputError

MAT = b"MATLAB 5.0 MAT-file"
MAX_LARGE_BYTES = 5 * 10**8  # of a file that may hold matrices

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY_FORMATS = {
    b"PK\x03\x04": "a zip archive, such as .xlsx, .ods or .npz",
    b"\xd0\xcf\x11\xe0": "an .xls or other Office file",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 file",
    MAT: "a MATLAB .mat file",
    b"MATLAB 7.3 MAT-file": "a .mat file of version 7.3, which is HDF5, unlike what `save -v7` writes",
    b"%PDF-": "a PDF file",
}
_LINE_END = re.compile("\r{0,2}\n|[\r\v\f\x85\u2028\u2029]")


class StandardInput(str):
    """The path "-", with what was read from it, so that it can be read again."""

    data = b""


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """Return the contents of a file, or of standard input for "-". Only a .mat file may pass the `limit`."""
    name = "standard input" if path == "-" else os.fspath(path)
    data = path.data if isinstance(path, StandardInput) else b""

    def read_on(file: BinaryIO) -> tuple[bytes, int]:
        start = data or file.read(len(MAT))
        most = MAX_LARGE_BYTES if start.startswith(MAT) else limit
        return start + file.read(max(most + 1 - len(start), 0)), most

    try:
        if path != "-":
            with open(path, "rb") as file:
                data, limit = read_on(file)
        elif sys.stdin is None:
            raise InputError("standard input is closed")
        else:
            data, limit = read_on(sys.stdin.buffer)
    except FileNotFoundError:
        raise InputError(f"there is no file {name}") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a directory, not a file") from None
    except OSError as error:
        raise InputError(f"cannot read {name:.200}: {error.strerror or error}") from None
    except ValueError:
        raise InputError(f"{name!r:.200} is not a possible file name") from None
    if len(data) > limit:
        raise InputError(f"{name} is too large: the limit is {_size(limit)}")
    if isinstance(path, StandardInput):
        path.data = data
    return data


def decode_text(data: bytes, name: str) -> str:
    """Return the text in `data` with "\\n" for every line end, or raise InputError if it is not text.

    What is not Unicode is read as Windows-1252. The legacy code pages share ASCII, so a wrong
    guess can misspell a label or a comment, but cannot change a digit.
    """
    for signature, kind in _BINARY_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}; save it as plain text")
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeDecodeError as error:
        if wide:
            raise InputError(
                f"{name} starts as {wide.upper()} text, but is cut short or damaged at byte {error.start}"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file: it holds NUL bytes")
    return _LINE_END.sub("\n", text)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by their mark or, in mostly ASCII text, by where the zero bytes fall."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    pattern = "".join("0" if 2 * start[i::4].count(0) > len(start[i::4]) else "x" for i in range(4))
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(pattern)


def _size(count: int) -> str:
    for unit, factor in (("MB", 10**6), ("MiB", 2**20), ("kB", 10**3), ("KiB", 2**10)):
        if count % factor == 0:
            return f"{count // factor} {unit}"
    return f"{count} bytes"
