"""The stages that the user gave, by name and in the shapes that N demands."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from mpsl.checking.entries import Choices, Column, Entry
from mpsl.checking.stages.given_array import GivenArray, as_cells
from mpsl.errors import InputError
from mpsl.galerkin.size_limits import MAX_SIZE
from mpsl.galerkin.stages import PARTS, STAGES, matrix_shapes
from mpsl.messages import about, suggestion
from mpsl.number_files.arrays import read_arrays, read_lone_array
from mpsl.number_files.numerals import Blank, Numeral
from mpsl.number_files.sources import values_name

# Reads a table as `check` does without N, and returns its columns and the notes on it.
ColumnReader = Callable[[Any, Choices], tuple[list[Column], list[str]]]

EIGENVALUES = ("lambda_N", "mu_N")

_MATRICES = ("Q_hat", "R", "A", "B", "Q")
_SETTINGS = ("k", "index_base", "N", "format", "problem", "digits")
_LOADMAT = ("__header__", "__version__", "__globals__")  # scipy adds these to a file's variables
# What else a table may call the eigenvalues, in lower case.
_COLUMN_NAMES = {
    **dict.fromkeys(("lambda", "λ", "eigenvalue", "eigenvalues", "lambda_n", "approx_lambda_n"), "lambda_N"),
    **dict.fromkeys(("mu", "μ", "mu_n", "approx_mu_n"), "mu_N"),
}
_RUN = re.compile(r"N=([0-9]{1,9})(?: (.+))?")
# `galerkin --enclose` prints these beside lambda_N.
_TRUE_EIGENVALUE = ("lambda", "lambda_lower", "lambda_upper")


@dataclass
class GivenStages:
    """`arrays` holds the moments and the matrices, and `eigenvalues` the entries of λ^(N) and μ^(N)."""

    arrays: dict[str, GivenArray] = field(default_factory=dict)
    eigenvalues: dict[str, list[Entry]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def numbers(self, name: str) -> dict[int, Numeral]:
        """Return the finite values of λ^(N) or μ^(N), by index counted from 1."""
        entries = self.eigenvalues.get(name, [])
        return {entry.k: entry.value for entry in entries if isinstance(entry.value, Numeral)}


def read_stages(values: Any, N: int, choices: Choices, read_columns: ColumnReader) -> GivenStages:
    chosen = [str(name) for name in choices.values]
    named = read_arrays(values, [*chosen, *_SETTINGS, "eigenvalues"] if chosen else (), STAGES)
    stem = Path(values).stem if named is None and isinstance(values, str | os.PathLike) else ""
    if stem in _MATRICES:
        named = read_lone_array(Path(values))
    table = read_columns(values, choices) if named is None or _is_table(named) else None
    with about(values_name(values)):
        if named is not None and "N" in named:
            _check_stated_size(named["N"], N)
        if table:
            given = _from_columns(_named_as_the_file(table[0], stem), table[1], N)
        else:
            given = _from_arrays(named or {}, N, choices, read_columns)
        for name, entries in given.eigenvalues.items():
            _check_indices(name, entries, N, choices.index_base)
    if choices.k is not None and not given.eigenvalues:
        raise InputError("k gives the indices of lambda_N and mu_N, but neither is there; leave k out")
    return given


def _is_table(named: dict[str, Any]) -> bool:
    """Say whether the names are those of rows, or of a document such as `galerkin` prints."""
    if any(name in STAGES for name in named):
        return False
    others = [name for name in named if name not in _SETTINGS and name.casefold() not in _COLUMN_NAMES]
    return "eigenvalues" in named or all(any(map(str.isdigit, name)) for name in others)


def _check_stated_size(entry: Any, N: int) -> None:
    with about("N"):
        stated = set(GivenArray.of(as_cells(entry)).floats.flat)
    if stated != {N}:
        sizes = ", ".join(f"{x:g}" for x in sorted(stated)[:5])
        raise InputError(f"it states N = {sizes}, but is to be checked at N = {N}")


def _from_arrays(named: dict[str, Any], N: int, choices: Choices, read_columns: ColumnReader) -> GivenStages:
    if absent := [name for name in choices.values if name not in named]:
        raise InputError(f"it holds no array {absent[0]!r:.40}")
    names = [name for name in named if name in (choices.values or named) and name not in _SETTINGS + _LOADMAT]
    for name in names:
        if name not in STAGES + PARTS and not _is_label(named[name]):
            raise _unknown("array", name)
    if not set(names) & set(STAGES):
        raise InputError(f"it holds no stage; the stages are {', '.join(STAGES)}")
    given = GivenStages()
    if parts := [name for name in names if name in PARTS]:
        given.notes.append(f"Not judged, as they depend on how q is split into terms: {', '.join(parts)}.")
    indexing: dict[str, Any] = {key: _as_vector(named[key]) for key in ("k", "index_base") if key in named}
    for name in (name for name in STAGES if name in names):
        with about(name):
            if name in EIGENVALUES:
                column = _eigenvalue_column(name, named[name], indexing, N, choices, read_columns)
                _add_eigenvalues(given, name, column.entries)
            else:
                given.arrays[name] = GivenArray.of(_shaped(name, as_cells(named[name]), N))
    return given


def _is_label(entry: Any) -> bool:
    return isinstance(entry, str) and not re.match(r"\W*[0-9]", entry)


def _as_vector(entry: Any) -> Any:
    """Flatten MATLAB's rows and columns. Whatever carries its own indices stays as it is."""
    if hasattr(entry, "keys") or hasattr(entry, "dims"):
        return entry
    cells = as_cells(list(islice(entry, MAX_SIZE + 1)) if isinstance(entry, Iterator) else entry)
    return cells.ravel() if cells.size == max(cells.shape, default=1) else cells


def _eigenvalue_column(
    name: str, entry: Any, indexing: dict[str, Any], N: int, choices: Choices, read_columns: ColumnReader
) -> Column:
    vector = _as_vector(entry)
    if isinstance(vector, np.ndarray) and vector.ndim != 1:
        if vector.ndim != 2 or not GivenArray.of(vector).is_diagonal:
            raise InputError(f"it is {_size(vector.shape)}, but should be a list of at most {N} values")
        vector = vector.diagonal()
    table = {name: vector} | ({"k": indexing["k"]} if "k" in indexing else {})
    if "k" in table and len(table["k"]) != len(vector):
        raise InputError(f"it has {len(vector)} values, but k has {len(table['k'])}")
    if "k" in table and len(indexing.get("index_base", ())) == 1:
        table["index_base"] = indexing["index_base"][0]
    try:
        return read_columns(table, replace(choices, values=[name]))[0][0]
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{values_name(table)}: ")) from None


def _named_as_the_file(columns: list[Column], stem: str) -> list[Column]:
    """A bare list is lambda_N, unless its file is called after another stage."""
    is_bare = len(columns) == 1 and columns[0].name == "lambda"
    is_list = stem == "moments" or _COLUMN_NAMES.get(stem.casefold()) == "mu_N"
    return [replace(columns[0], name=stem)] if is_bare and is_list else columns


def _from_columns(columns: list[Column], notes: list[str], N: int) -> GivenStages:
    given = GivenStages(notes=list(notes))
    columns = _at_this_size(columns, N, given.notes)
    if any(column.name == "lambda_N" for column in columns):
        aside = [column for column in columns if column.name in _TRUE_EIGENVALUE]
        given.notes += [f"The column {column.name!r} is no stage, and is not judged." for column in aside]
        columns = [column for column in columns if column not in aside]
    by_stage = {_COLUMN_NAMES.get(column.name.casefold(), column.name): column for column in columns}
    if len(by_stage) < len(columns):
        raise InputError("two columns hold the same stage; choose with --column")
    # Beside the moments, the eigenvalues end in empty cells.
    lists = [column.entries for name, column in by_stage.items() if name in EIGENVALUES]
    filled = [i + 1 for entries in lists for i, entry in enumerate(entries) if entry.value != Blank()]
    length = max(filled, default=1) if "moments" in by_stage else None
    for name, column in by_stage.items():
        if name in EIGENVALUES:
            _add_eigenvalues(given, name, column.entries[:length])
        elif name == "moments":
            given.arrays[name] = _moments(column.entries, N)
        else:
            raise _unknown("column", name)
    return given


def _at_this_size(columns: list[Column], N: int, notes: list[str]) -> list[Column]:
    """Take the run at this N from a table of several, whose columns have names like "N=40 mu"."""
    runs = [run for column in columns if (run := _RUN.fullmatch(column.name))]
    if len(runs) < len(columns):
        return columns
    sizes = sorted({int(run[1]) for run in runs})
    if N not in sizes:
        raise InputError(f"it states N = {', '.join(map(str, sizes[:10]))}, but is to be checked at N = {N}")
    if len(sizes) > 1:
        notes.append(f"Only the rows with N = {N} are judged.")
    named = zip(columns, runs, strict=True)
    return [replace(column, name=run[2] or "lambda_N") for column, run in named if int(run[1]) == N]


def _add_eigenvalues(given: GivenStages, name: str, entries: list[Entry]) -> None:
    given.eigenvalues[name] = entries
    if any(entry.claimed_error is not None for entry in entries):
        given.notes.append(f"The claimed errors of {name} are not judged.")


def _moments(entries: list[Entry], N: int) -> GivenArray:
    indices = [entry.k for entry in entries]
    if indices[0] > 2 or indices != list(range(indices[0], indices[0] + len(indices))):
        raise InputError(f"moments: the rows should be m = 0, 1, ..., {2 * N + 2}, in that order")
    with about("moments"):
        return GivenArray.of(_shaped("moments", np.array([entry.value for entry in entries]), N))


def _shaped(name: str, cells: np.ndarray, N: int) -> np.ndarray:
    """Return the array in the stage's shape. A dimension of 1 may have been added or dropped."""

    def fits(shape: tuple[int, ...], size: int) -> bool:
        return [n for n in shape if n != 1] == [n for n in matrix_shapes(size)[name] if n != 1]

    wanted = matrix_shapes(N)[name]
    if fits(cells.shape, N):
        return cells.reshape(wanted)
    message = f"it is {_size(cells.shape)}, but should be {_size(wanted)} at N = {N}"
    if cells.ndim == 0:
        raise InputError(message)
    longest = max(cells.shape)
    if fits(cells.shape[::-1], N):
        message += "; it looks transposed"
    elif other := [n for n in (longest, longest - 2, (longest - 3) // 2) if n > 0 and fits(cells.shape, n)]:
        message += f"; its size belongs to N = {other[0]}"
    elif name == "moments":
        message += f", for m = 0 to {2 * N + 2}"
    raise InputError(message)


def _size(shape: tuple[int, ...]) -> str:
    if len(shape) == 1:
        return f"a list of {shape[0]}"
    return " x ".join(map(str, shape)) or "one number"


def _check_indices(name: str, entries: list[Entry], N: int, index_base: int) -> None:
    indices = [entry.k for entry in entries]
    if min(indices) == 0:
        raise InputError(f"{name} has the index 0; to count from 0, give --index-base 0")
    if max(indices) > N:
        raise InputError(
            f"{name} goes up to k = {max(indices) - 1 + index_base}, but the method with N = {N} has only "
            f"{N} eigenvalue{'s' * (N > 1)}"
        )
    if len(set(indices)) < len(indices):
        twice = next(k for k in indices if indices.count(k) > 1)
        raise InputError(f"{name} has two values for k = {twice - 1 + index_base}")


def _unknown(kind: str, name: object) -> InputError:
    spellings = {stage.casefold(): stage for stage in STAGES} | _COLUMN_NAMES
    close = spellings.get(str(name).casefold())
    hint = f"; did you mean {close}?" if close else suggestion(str(name), STAGES)
    return InputError(
        f"the {kind} {name!r:.40} is no stage; the stages are {', '.join(STAGES)}. Give it one of "
        f"those names, or choose what to judge with --column{hint}"
    )
