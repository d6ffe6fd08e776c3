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
from mpsl.notation.names import is_lambda

FIRST, CURRENT, EITHER = "1", "2", "either"


def analyse_in(
    notation: object, texts: Mapping[str, str], values: object, functions: dict[str, Interpolant]
) -> tuple[Equation, ProblemParameters]:
    named = None if notation is None else str(notation)
    if named not in (None, FIRST, CURRENT, EITHER):
        raise InputError(f"notation: this mpsl reads the notations 1 and 2, not {named!r:.40}")
    parameters = ProblemParameters(values)
    parameters.define(functions)
    parameters.as_released = named == FIRST

    def old_reading() -> tuple[Equation, ProblemParameters] | None:
        """Return the other problem that notation 1 makes of the text, if it makes one."""
        with suppress(InputError):
            if parameters.differs_from_release:
                equation, names = analyse_in(FIRST, texts, values, functions)
                if names.eigenvalue_power == 1 and is_lambda(names.eigenvalue):  # mpsl 1.0 knew no other
                    return equation, names
        return None

    try:
        equation = analyse(texts, parameters)
    except InputError:
        if named == EITHER and (found := old_reading()):
            return found
        raise
    if named in (None, EITHER) and old_reading():
        parameters.remark("the rules of mpsl 1.0 read this text otherwise")
    return equation, parameters


def notation_of(parameters: ProblemParameters) -> str | None:
    """Return the notation that read the text, or None if both agree on it."""
    if not parameters.differs_from_release:
        return None
    return FIRST if parameters.as_released else CURRENT


def as_stored(options: Mapping[str, Any]) -> dict[str, Any]:
    return {"notation": FIRST, **options}
