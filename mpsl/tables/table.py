"""A table in memory: made by the solver, read from a file, or shipped with mpsl."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import flint

from mpsl.errors import InputError
from mpsl.output.files import PathLike, as_path
from mpsl.pickles import stable_pickle
from mpsl.problem.named_problems import catalogue_name
from mpsl.shooting.spectrum import Spectrum
from mpsl.tables.stored import StoredTable, promised_digits, read_stored
from mpsl.version import __version__

_PACKAGE = Path(__file__).resolve().parents[1]


@stable_pickle
@dataclass(frozen=True, repr=False)
class Table(Spectrum):
    """A Spectrum with the `versions` of mpsl and FLINT that proved it."""

    versions: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({"versions": dict(self.versions)} if self.versions else {})


def as_table(spectrum: Spectrum) -> Table:
    """Record which software has just computed the spectrum."""
    versions = {"mpsl": __version__, "flint": flint.__FLINT_VERSION__, "python-flint": flint.__version__}
    return Table(**{own.name: getattr(spectrum, own.name) for own in fields(Spectrum)}, versions=versions)


def load_table(path: PathLike) -> Table:
    """Read a file written by `mpsl table` or `mpsl solve --format json`.

    Nothing is computed, so the balls are only as good as the file: `verify` proves them again.
    Raises InputError if the file is damaged, contradicts itself or has a newer format.
    """
    stored = read_stored(str(as_path(path)))
    for k, reason in stored.flaws():
        raise InputError(f"{path}: k = {k}: {reason}")
    return table_of(stored)


def table_of(stored: StoredTable) -> Table:
    rows = sorted(stored.rows, key=lambda row: row.k)
    return Table(
        stored.problem,
        {row.k: row.ball for row in rows},
        stored.digits or min((promised_digits(row.ball) for row in rows), default=0) or 1,
        stored.index_base,
        stored.between,
        {row.k: row.at_edge for row in rows if row.at_edge},
        stored.versions,
        continuum=stored.continuum,
        no_root=stored.no_root,
        near_zero=stored.near_zero,
    )


def reference_table(name: str) -> Table:
    """Return a table that ships with mpsl.

    Each name of the catalogue has k = 1 to 50, as far as they exist, at 100 digits, and
    "paper-intro-1000" has k = 1 at 1,000.
    """
    path = reference_path(name) if isinstance(name, str) else None
    if path is None:
        raise InputError(f"no shipped table is called {name!r:.60}; the names are {', '.join(_shipped())}")
    return load_table(path)


def reference_path(name: str) -> Path | None:
    return _shipped().get(catalogue_name(name) or name.lower())


def _shipped() -> dict[str, Path]:
    # A wheel has the folder inside the package, a checkout beside it.
    home = _PACKAGE if os.path.isdir(_PACKAGE / "reference_data") else _PACKAGE.parent
    return {path.stem: path for path in sorted((home / "reference_data").glob("*.json"))}
