"""Functions that no identity reduces, each with its own bound on a disc and its own series."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, Self

from flint import acb, arb, arb_series, ctx

from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.formulas.exact.normal_form import Form, atom_form
from mpsl.formulas.expression import ZERO, Call, Expr


class Special(str, ABC):
    """The name of a Call that carries its function. Equal names must mean equal functions."""

    parameters: tuple[Any, ...]
    label = ""  # for messages

    def __new__(cls, *parameters: Any) -> Self:
        special = super().__new__(cls, f"{cls.__name__}{cls.identity(parameters)}")
        special.parameters = parameters
        return special

    @staticmethod
    def identity(parameters: tuple[Any, ...]) -> str:
        return repr(parameters)

    def form_at(self, u: Form) -> Form:
        """Return a form that equals the value at u."""
        return atom_form(self, u)

    def forms_around(self, u: Form, terms: int) -> list[Form]:
        """Return forms that equal the Taylor coefficients at a constant."""
        return [self.form_at(u), *(atom_form(_Coefficient(self, n), u) for n in range(1, terms))]

    @abstractmethod
    def on_disc(self, z: Disc) -> Disc:
        """Prove the function analytic on the disc and real on the real axis, and enclose its values."""

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        """Enclose the Taylor coefficients at every point of the ball."""
        raise NotAnalytic("a constant has no series")

    def of_series(self, u: arb_series) -> arb_series:
        if u.length() <= 1:
            return arb_series([self.on_disc(Disc(acb(u[0]))).real()], prec=ctx.cap)
        outer = arb_series(self.coefficients(u[0], ctx.cap), prec=ctx.cap)
        return outer(arb_series([0, *u.coeffs()[1:]], prec=ctx.cap))


class _Coefficient(Special):
    """One Taylor coefficient of another function, at a constant."""

    def on_disc(self, z: Disc) -> Disc:
        function, n = self.parameters
        if not z.radius.is_zero():
            raise NotAnalytic("a Taylor coefficient is taken only at a constant")
        return Disc(acb(function.coefficients(z.real(), n + 1)[n]))


class Computed(Special):
    """A constant that is known through ever narrower balls."""

    @abstractmethod
    def ball(self) -> arb:
        """Enclose it at about the working precision."""

    @property
    def expr(self) -> Expr:
        return Call(self, ZERO)

    def on_disc(self, z: Disc) -> Disc:
        return Disc(acb(_ball(self, ctx.prec)))


@lru_cache(maxsize=4096)
def _ball(constant: Computed, _bits: int) -> arb:
    return constant.ball()
