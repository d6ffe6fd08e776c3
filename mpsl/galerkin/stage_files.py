"""Writing named arrays for MATLAB, numpy and Julia."""

import io
import math
import os
from collections.abc import Mapping
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from flint import arb, fmpz

from mpsl.arithmetic.ball import EXACT, GUARD_DIGITS
from mpsl.arithmetic.bounds import estimated_log2, scaled_floor
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import InputError
from mpsl.output.files import PathLike, as_path, check_writable, make_folder, write_atomically

FOLDER = "folder"

_SUFFIXES = (".mat", ".npz", ".json")


def check_target(path: PathLike) -> str:
    """Return the suffix that decides the format, or FOLDER. Raise InputError if it cannot be written."""
    target = as_path(path)
    suffix = target.suffix.lower()
    if not suffix or os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(target):
        if str(target) == "-":
            raise InputError("the stages cannot go to standard output; name a file or a folder")
        make_folder(target)
        return FOLDER
    if suffix not in _SUFFIXES:
        raise InputError(
            f"cannot tell the format from {path}; end it in {', '.join(_SUFFIXES)}, "
            "or in / for a folder of CSV files"
        )
    if suffix == ".mat" and find_spec("scipy") is None:
        raise InputError(
            "a .mat file needs scipy, which is in mpsl's files extra: run `pip install scipy`, "
            'or `pip install ".[files]"` in the mpsl folder'
        )
    check_writable(target)
    return suffix


def decimal_texts(balls: np.ndarray, digits: int) -> np.ndarray:
    """Write the midpoints to a few more than `digits` places, and as many digits of the largest.

    No place is written that the largest radius reaches.
    """
    size = max(map(estimated_log2, balls.flat), default=-math.inf) * math.log10(2)
    radius = max((estimated_log2(x.rad()) for x in balls.flat), default=-math.inf) * math.log10(2)
    if size == -math.inf:
        return np.full(balls.shape, "0", dtype=object)
    places = math.floor(min(digits + GUARD_DIGITS - min(0.0, size), -radius - 0.5))
    power = arb(fmpz(10) ** places)

    def written(x: arb) -> str:
        units = (scaled_floor(x.mid() * power, 1) + 1) // 2
        number = EXACT.normalize(Decimal(f"{units}e{-places}"))
        return format(number, "f" if number.adjusted() >= -5 else "e")

    with working_precision(bits_for_digits(max(0.0, size + places)) + 32):
        return np.frompyfunc(written, 1, 1)(balls)


def write_binary(path: PathLike, suffix: str, arrays: Mapping[str, np.ndarray]) -> None:
    content = io.BytesIO()
    if suffix == ".npz":
        np.savez_compressed(content, **arrays)  # type: ignore[arg-type]
    else:
        doubles = {name: array.astype(float) for name, array in arrays.items()}
        import_module("scipy.io").savemat(content, doubles, do_compression=True, oned_as="column")
    write_atomically(path, content.getvalue())


def write_folder(folder: Path, arrays: Mapping[str, np.ndarray]) -> None:
    """Write NAME.csv for each array, without a header. A vector becomes one column."""
    for name, array in arrays.items():
        rows = array if array.ndim == 2 else array.reshape(-1, 1)
        write_atomically(folder / f"{name}.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
