"""What the names in a problem's texts stand for, and which of them is the variable."""

from abc import ABC
from collections.abc import Mapping
from fractions import Fraction

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.interpolants import Interpolant

CONVENTIONAL_VARIABLES = ("r", "z", "t", "s", "y", "rho", "theta", "phi", "xi", "ρ", "θ", "φ", "ϕ", "ξ")


class AmbiguityError(InputError):
    """The text has two readings. Stored text may still be opened with the one that it had."""


def is_lambda(name: str) -> bool:
    return name.lower() in ("lambda", "λ")


class Names(Mapping[str, Expr], ABC):
    """The parameters by name, with the `variable`, the tabulated `functions` and the other roles.

    A parser adds to `remarks` whatever it supplied, or took a name to mean that a reader might not expect.

    The first release read some text that is now refused, or read otherwise. With `as_released`, such text
    keeps that meaning. Either way, `differs_from_release` says whether any was met.
    """

    def __init__(self) -> None:
        self.variable = "x"
        self.unknown: str | None = None  # its name in a whole equation
        self.eigenvalue = "lambda"
        self.eigenvalue_power = Fraction(1)  # the equation is linear in this power of it
        self.functions: dict[str, Interpolant] = {}
        self.appearing: set[str] = set()  # every name in the texts, as it is spelt there
        self.remarks: dict[str, None] = {}
        self.as_released = False
        self.differs_from_release = False

    def is_variable(self, name: str) -> bool:
        if name == "X" and self.variable == "x":
            return name not in (self.unknown, self.eigenvalue)
        return name == self.variable

    def is_eigenvalue(self, name: str) -> bool:
        if name == self.eigenvalue:
            return self.unknown is not None or name not in self
        if not (is_lambda(name) and is_lambda(self.eigenvalue)) or name in self:
            return False
        # Beside lambda, λ is the same name. Lambda may well be another.
        if name.islower() != self.eigenvalue.islower() and self.unknown is not None:
            self.refuse_unless_stored(
                f"{name} could be the eigenvalue {self.eigenvalue} or a parameter; spell it the same, or "
                f"give --set {name}=VALUE",
                f"{name} as {self.eigenvalue}",
            )
        return True

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def keeps_old_reading(self, reading: str) -> bool:
        """Call this wherever today's reading parts from the first release's, which is `reading`."""
        self.differs_from_release = True
        if self.as_released:
            self.remark(f"as stored, it reads {reading}")
        return self.as_released

    def refuse_unless_stored(self, message: str, reading: str) -> None:
        if not self.keeps_old_reading(reading):
            raise AmbiguityError(message)
