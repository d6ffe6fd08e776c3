"""Certified Sturm-Liouville eigenvalues to any number of digits.

The names in `__all__` are the public interface. They load on first use, so that the command
line starts without importing FLINT or numpy.
"""

from importlib import import_module
from typing import Any

from mpsl.errors import CertificationError, InputError, MpslError, UnsupportedError
from mpsl.pickles import serve_retired_modules as _serve_retired_modules
from mpsl.version import __version__

_serve_retired_modules()

_HOMES = {
    "Ball": "arithmetic.ball",
    "show_progress": "output.progress",
    "Problem": "problem.problem",
    "problems": "problem.catalogue",
    "solve_galerkin": "galerkin.solve",
    "approx_galerkin": "galerkin.approx",
    "galerkin_matrices": "galerkin.stages",
    "galerkin_eigenfunction": "galerkin.eigenfunction",
    "eigenfunctions": "shooting.modes.eigenfunctions",
    "elements": "shooting.integrals.elements",
    "expand": "shooting.integrals.expand",
    "sweep": "sweeps.series",
    "describe": "shooting.description",
    "solve": "shooting.solve",
    "Spectrum": "shooting.spectrum",
    "solve_sweep": "sweeps.levels",
    "write_tables": "tables.generate",
    "load_table": "tables.table",
    "reference_table": "tables.table",
    "Table": "tables.table",
    "verify": "tables.verify",
    "check": "checking.check",
    "assert_eigenvalues": "checking.check",
    "scorecard": "checking.scorecard.run",
    "study_convergence": "studies.convergence",
    "study_correction": "studies.correction",
    "study_precision": "studies.precision",
    "study_map": "studies.gain_map.study",
    "study_paper": "studies.paper.study",
}

__all__ = ["CertificationError", "InputError", "MpslError", "UnsupportedError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mpsl' has no attribute {name!r}")
    return getattr(import_module(f"mpsl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
