"""Pickles that outlive any rearrangement of the code.

A pickle names where its classes live. So those of mpsl name only `blank` and `rebuilt` in this
module, and the errors in `mpsl.errors`; none of these may ever move. A kind keeps its name for good.
"""

import copyreg
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)

# The module that defines each kind today.
_HOMES = {
    kind: home
    for home, kinds in {
        "arithmetic.ball": "Ball",
        "problem.problem": "Problem",
        "problem.catalogue": "Catalogue",
        "galerkin.approx": "ApproxRow ApproxSpectrum",
        "galerkin.eigenfunction": "GalerkinEigenfunction",
        "galerkin.series": "GalerkinSeries",
        "galerkin.solve": "GalerkinRow GalerkinSpectrum",
        "galerkin.stages": "GalerkinMatrices",
        "shooting.continuum": "Continuum",
        "shooting.description": "Description",
        "shooting.counting.bracket": "Bracket",
        "shooting.derivative": "Derivative",
        "shooting.integrals.coefficients": "Coefficients",
        "shooting.integrals.element_matrix": "Elements Side",
        "shooting.modes.eigenfunctions": "Eigenfunction Eigenfunctions",
        "sweeps.series": "Series",
        "shooting.spectrum": "Spectrum",
        "sweeps.levels": "Levels",
        "tables.outcomes": "Outcome SweepReport",
        "tables.table": "Table",
        "tables.verify_report": "Finding TableVerdict Verification",
        "checking.scorecard.report": "Score Scorecard",
        "checking.diagnosis": "Diagnosis",
        "checking.report": "CheckReport",
        "checking.stages.report": "CheckedStage StageReport",
        "checking.rows": "CheckedColumn CheckedRow",
        "studies.convergence": "ConvergenceStudy",
        "studies.correction": "CorrectionStudy CorrectionSummary",
        "studies.precision": "PrecisionStudy PrecisionSummary",
        "studies.rows": "ConvergenceRow CorrectionRow MapRow PrecisionRow",
        "studies.sweep": "StudySweep",
        "studies.gain_map.points": "MapAxes",
        "studies.gain_map.study": "MapStudy",
        "studies.paper.claims": "Claim",
        "studies.paper.experiments": "Experiment",
        "studies.paper.study": "PaperStudy",
        "studies.paper.tables": "OpeningRow TableRow",
    }.items()
    for kind in kinds.split()
}

# Format 1 named each class by its module. These modules are gone, and are made up when one is asked for.
_RETIRED_PACKAGES = {"mpsl.tables.check"}
_RETIRED_RESULTS = {
    "mpsl.shooting.eigenfunctions",
    "mpsl.shooting.roots",
    "mpsl.tables.check.diagnosis",
    "mpsl.tables.check.report",
    "mpsl.tables.report",
    "mpsl.tables.verification",
}
_RETIRED_TREES = {"mpsl.problem.equation", "mpsl.problem.expression"}


def stable_pickle(cls: Kind) -> Kind:
    """Make the class pickle under its name alone, which `_HOMES` must list.

    Its `__reduce__`, if it has one, gives the class or one of its static methods.
    """
    copyreg.pickle(cls, _reduced)
    return cls


def blank(kind: str, *arguments: Any) -> Any:
    """Return an object of that kind, which is yet to be given its state."""
    cls = _named(kind)
    return cls.__new__(cls, *arguments)


def rebuilt(builder: str, *arguments: Any) -> Any:
    """Call a kind, or one of its static methods."""
    return _named(builder)(*arguments)


def _reduced(instance: object) -> tuple[Any, ...]:
    reduction: Any = instance.__reduce_ex__(2)
    build, arguments, *state = reduction
    if build is vars(copyreg)["__newobj__"]:
        return blank, (type(instance).__name__, *arguments[1:]), *state
    return rebuilt, (build.__qualname__, *arguments), *state


def _named(name: str) -> Any:
    kind, _, method = name.partition(".")
    if kind not in _HOMES:
        raise AttributeError(f"this mpsl knows no {kind!r:.60}; a newer one may have written the pickle")
    cls = getattr(import_module(f"mpsl.{_HOMES[kind]}"), kind)
    return getattr(cls, method) if method else cls


class _Discarded:
    """A node of an analysed formula. Format 1 stored them, but the problem's text gives them again."""


class _RetiredModules:
    """The finder and loader of the modules that pickles of format 1 name."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in _RETIRED_PACKAGES | _RETIRED_RESULTS | _RETIRED_TREES:
            return ModuleSpec(name, self, is_package=name in _RETIRED_PACKAGES)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def member(name: str) -> Any:
            if module.__name__ in _RETIRED_TREES and name[:1].isupper():
                return _Discarded
            return _named("Bracket.restored" if name == "_restored" else name)

        vars(module)["__getattr__"] = member


def serve_retired_modules() -> None:
    sys.meta_path.append(_RetiredModules())
