"""Standard output and standard error, which may be closed, full or unable to encode a Greek letter."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

from mpsl.errors import InputError

_SPELLINGS = {
    "λ": "lambda",
    "−": "-",
    "–": "-",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "′": "'",
    "″": "''",
    "…": "...",
    "·": "*",
    "×": "x",
}


def _spelt(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    return name.split()[-1].lower() if name.startswith("GREEK SMALL") else ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    """Make both streams spell out in ASCII what their encoding lacks."""
    codecs.register_error("mpsl.spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mpsl.spell")


def write(text: str) -> None:
    """Write a result to standard output at once, so that a failure is the command's own."""
    if sys.stdout is None:
        raise InputError("standard output is closed")
    try:
        raw = getattr(sys.stdout, "buffer", None)
        if isinstance(raw, io.RawIOBase):  # unbuffered, and then a short write would pass in silence
            left = memoryview(
                text.replace("\n", os.linesep).encode(sys.stdout.encoding, sys.stdout.errors or "strict")
            )
            while left:
                left = left[raw.write(left) or 0 :]
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        error.filename = "standard output"
        raise


def tell(message: str) -> None:
    """Write a message to standard error, if there is one to write to."""
    if sys.stderr is not None:
        with suppress(OSError):
            erase_progress = "\r\x1b[K" if sys.stderr.isatty() else ""
            print(erase_progress + message, file=sys.stderr, flush=True)


def drop_unwritable_output() -> None:
    """Keep the interpreter from trying the buffered output again, and complaining, when it exits."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
