"""Which rules read a problem's text. Notation 1 took some text that is now refused, or read otherwise.

A problem names its notation only if the two differ on its text. A stored problem that names none is of
notation 1, since its numbers belong to that reading. A problem file cannot show its age, so it gets notation
2 if that reads it, and the heading says so where it matters.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from mpsl.equation.analysis import analyse
from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.equation.equation import Equation
from mpsl.errors import InputError
from mpsl.formulas.functions.interpolants import Interpolant

FIRST, CURRENT, EITHER = "1", "2", "either"


def analyse_in(
    notation: object, texts: Mapping[str, str], values: object, functions: dict[str, Interpolant]
) -> tuple[Equation, ProblemParameters]:
    is_unnamed = notation in (None, EITHER)
    notation = CURRENT if notation is None else str(notation)
    if notation not in (FIRST, CURRENT, EITHER):
        raise InputError(f"notation: this mpsl reads the notations 1 and 2, not {notation!r:.40}")
    parameters = ProblemParameters(values)
    parameters.define(functions)
    parameters.as_released = notation == FIRST
    try:
        equation = analyse(texts, parameters)
    except InputError:
        if notation == EITHER and parameters.differs_from_release:
            with suppress(InputError):
                equation, parameters = analyse_in(FIRST, texts, values, functions)
                if equation.eigenvalue.raised == "lambda":  # any other shows that the file is new
                    return equation, parameters
        raise
    if is_unnamed and parameters.differs_from_release:
        parameters.remark("mpsl 1.0 read this text otherwise")
    return equation, parameters


def notation_of(parameters: ProblemParameters) -> str | None:
    """Return the notation that read the text, or None if both agree on it."""
    if not parameters.differs_from_release:
        return None
    return FIRST if parameters.as_released else CURRENT


def as_stored(options: Mapping[str, Any]) -> dict[str, Any]:
    return {"notation": FIRST, **options}
