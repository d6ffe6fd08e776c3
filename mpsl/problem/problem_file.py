"""Problem files: TOML, with the options as keys."""

import tomllib
from decimal import Decimal
from typing import Any

from mpsl.errors import InputError
from mpsl.messages import suggestion
from mpsl.number_files.decoding import decode_text, read_bytes

MAX_FILE_BYTES = 1_000_000

# What word processors and web pages put in place of spaces, quotes and minus signs.
_PASTED = str.maketrans("\u00a0\u202f\u2009“”„−", '   """-')


def read_problem_file(name: str, keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the options in the file. Keys may be in any letter case, and floats stay decimals."""
    text = decode_text(read_bytes(name, MAX_FILE_BYTES), name).translate(_PASTED)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError(f"{name}: the file is nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            f'{name} is not valid TOML: {error}. Put formulas in straight quotes, as in q = "1/sqrt(x)"'
        ) from None
    options: dict[str, Any] = {}
    for key, value in document.items():
        option = key.strip().lower().replace("-", "_")
        if option not in keys:
            close = suggestion(option, keys) or "."
            raise InputError(f"{name}: unknown key {key!r:.40}{close} The keys are {', '.join(keys)}")
        if option in options:
            raise InputError(f"{name}: the key {option} is given twice")
        options[option] = value
    if not options:
        raise InputError(f"{name} is empty: it states no problem. The keys are {', '.join(keys)}")
    return options
