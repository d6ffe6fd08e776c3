"""What the names in a problem's texts stand for, and which of them is the variable."""

from abc import ABC
from collections.abc import Iterable, Mapping

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.notation.tokens import NAME, tokenize

CONVENTIONAL_VARIABLES = ("r", "z", "t", "s", "y", "rho", "theta", "phi", "xi", "ρ", "θ", "φ", "ϕ", "ξ")


class Names(Mapping[str, Expr], ABC):
    """The parameters by name, with the `variable` and the tabulated `functions`.

    A parser adds to `remarks` whatever it took a name to mean that a reader might not expect.
    """

    def __init__(self) -> None:
        self.variable = "x"
        self.functions: dict[str, Interpolant] = {}
        self.remarks: dict[str, None] = {}

    def is_variable(self, name: str) -> bool:
        return name == self.variable or (name == "X" and self.variable == "x")

    def choose_variable(self, stated: str | None, texts: Iterable[str], unknown: str | None = None) -> None:
        """Take the stated name, or x if it appears, or else the one conventional name that has no value."""
        if stated is not None:
            if not NAME.fullmatch(stated) or stated in self or stated in (unknown, *self.functions):
                raise InputError(f"var: {stated!r:.40} must be a name that has no other meaning and no value")
            self.variable = stated
            return
        names = [token.text for text in texts for token in tokenize(text) if token.kind == "name"]
        free = [
            name
            for name in dict.fromkeys(names)
            if name not in self and name not in (unknown, *self.functions)
        ]
        found = [] if any(map(self.is_variable, free)) else [n for n in free if n in CONVENTIONAL_VARIABLES]
        if len(found) > 1:
            raise InputError(
                f"the variable could be {found[0]} or {found[1]}; give --var for one, and --set for the other"
            )
        self.variable = found[0] if found else "t" if unknown in ("x", "X") else "x"
