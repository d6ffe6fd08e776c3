"""Random formulas in every notation that mpsl reads, each with its meaning as a function for mpmath."""

import operator
import random
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import mpmath

BITS = 400
MP = mpmath.MPContext()
MP.prec = 3000

Function = Callable[..., mpmath.mpf]

_LARGEST_ARGUMENT, _LARGEST_FOR_SPECIAL = 10**6, 30  # mpmath takes too long beyond them
_NUMBERS = ["1", "2", "3", "1/2", "1/3", "5/4", "10", "1/100"]
_EXPONENTS = ["2", "3", "-1", "-2", "1/2", "-1/3", "3/2"]


class Formula(NamedTuple):
    text: str  # never needs brackets around it
    value: Function
    has_breaks: bool = False


def real(x: Fraction) -> mpmath.mpf:
    return MP.mpf(x.numerator) / x.denominator


def _clear_of(u: mpmath.mpf, edge: mpmath.mpf) -> mpmath.mpf:
    if abs(u - edge) < MP.ldexp(1, -BITS):
        raise OverflowError  # mpmath's rounding may have put it on either side
    return u


def _less(u: mpmath.mpf, v: mpmath.mpf) -> int:
    return int(_clear_of(u, v) < v)


def _floor(u: mpmath.mpf) -> mpmath.mpf:
    return MP.floor(_clear_of(u, MP.nint(u)))


def _limited(function: Function, largest: int = _LARGEST_ARGUMENT, bits: int = MP.prec) -> Function:
    def value(u: mpmath.mpf) -> mpmath.mpf:
        if abs(u) > largest:
            raise OverflowError
        with MP.workprec(bits):
            return function(u)

    return value


def _special(function: Function) -> Function:
    return _limited(function, _LARGEST_FOR_SPECIAL, 3 * BITS)


def _spellings(name: str) -> str:
    return f"{name}(U); {name}(U); np.{name}(U); math.{name}(U); {name.capitalize()}[U]"


# Spellings with U, V and W for the operands, and their meaning.
_ARITHMETIC: dict[str, Function] = {
    "(U+V); ( U + V )": operator.add,
    "(U-V); (U − V)": operator.sub,
    "(U*V); (U.*V); (U V); ((U)(V))": operator.mul,
    "(U/V); (U./V)": operator.truediv,
    "(2U-V); (2 U-V)": lambda u, v: 2 * u - v,
}
_SMOOTH: dict[str, Function] = {
    **{_spellings(name): getattr(MP, name) for name in ("log", "sqrt")},
    **{
        _spellings(name): _limited(getattr(MP, name))
        for name in ("exp", "sin", "cos", "sinh", "cosh", "tanh", "erf", "sech")
    },
    "e^U; E^U; exp(U)": _limited(MP.exp),
    "atan(U); np.arctan(U); ArcTan[U]": MP.atan,
    "asinh(U); np.arcsinh(U); ArcSinh[U]": MP.asinh,
    "np.expm1(U)": _limited(MP.expm1),
    "np.log1p(U)": lambda u: MP.log(1 + u),
    "np.hypot(U,V)": MP.hypot,
}
_SPECIAL: dict[str, Function] = {
    "sinc(U); Sinc[U]": _limited(MP.sinc),
    "np.sinc(U)": _limited(MP.sincpi),
    "gamma(U); Gamma[U]; math.gamma(U)": _special(lambda u: 1 / MP.rgamma(u)),
    "besselj(0,U); j0(U); scipy.special.jv(0,U)": _special(lambda u: MP.besselj(0, u)),
    "BesselJ[-3/2,U]": _special(lambda u: MP.besselj(-1.5, u)),
    "besseli(2,U); iv(-2,U)": _special(lambda u: MP.besseli(2, u)),
    "bessely(1/4,U); BesselY[0.25,U]": _special(lambda u: MP.bessely(0.25, u)),
    "besselk(3/4,U); kv(0.75,U)": _special(lambda u: MP.besselk(0.75, u)),
    "airyai(U); AiryAi[U]": _special(MP.airyai),
    "airybi(U); AiryBi[U]": _special(MP.airybi),
    **{
        f"{name}(U,3/4); Jacobi{name.upper()}[U,0.75]": _special(
            lambda u, name=name: MP.ellipfun(name, u, 0.75)
        )
        for name in ("sn", "cn", "dn")
    },
}
_BROKEN: dict[str, Function] = {
    "abs(U); Abs[U]; np.fabs(U)": abs,
    "sign(U); Sign[U]": lambda u: 1 - 2 * _less(u, 0),
    "unitStep[U]; heaviside(U); np.heaviside(U,0); (U>=0)": lambda u: _less(0, u),
    "floor(U); Floor[U]": _limited(_floor),
    "np.ceil(U); Ceiling[U]": _limited(lambda u: _floor(u) + 1),
    "mod(U,2/3); (U%(2/3)); Mod[U,2/3]": _limited(lambda u: u - _floor(3 * u / 2) * 2 / 3),
    "rem(U,2); math.fmod(U,-2)": _limited(lambda u: u - 2 * _floor(abs(u) / 2) * MP.sign(u)),
    "max(U,V); np.maximum(U,V); Max[U,V]": max,
    "(U<V); (V>U); (U<=V); (not U>V); Boole[U<V]; (~(U>=V))": _less,
    "(0<U<V); ((0<U)&(U<V)); (U>0 and U<V); (0<U && V>U)": lambda u, v: _less(0, u) * _less(u, v),
    "((U<0)|(V>1)); (U<0 or V>1); (U<0 || V>1)": lambda u, v: max(_less(u, 0), _less(1, v)),
    "np.where(U<1,V,W); (V if U<1 else W); If[U<1,V,W]": lambda u, v, w: v if _less(u, 1) else w,
    "Piecewise[{{V,U>1}},W]; Piecewise((V,U>1),(W,True))": lambda u, v, w: v if _less(1, u) else w,
}


def formula(rng: random.Random, depth: int) -> Formula:
    if depth == 0 or rng.random() < 0.1:
        c = Fraction(rng.choice(_NUMBERS))
        return Formula("(x)", lambda x: x) if rng.random() < 0.65 else Formula(f"({c})", lambda _: real(c))
    if rng.random() < 0.15:
        base, e = formula(rng, depth - 1), Fraction(rng.choice(_EXPONENTS))
        text = f"({base.text}{rng.choice(['^', '**', '.^'])}({e}))"
        return Formula(text, lambda x: base.value(x) ** real(e), base.has_breaks)
    (table,) = rng.choices([_ARITHMETIC, _SMOOTH, _SPECIAL, _BROKEN], [50, 24, 10, 16])
    spellings, meaning = rng.choice(list(table.items()))
    pattern = rng.choice(spellings.split("; "))
    operands = {letter: formula(rng, depth - 1) for letter in "UVW" if letter in pattern}

    def value(x: mpmath.mpf) -> mpmath.mpf:
        values = [operand.value(x) for operand in operands.values()]
        if any(isinstance(u, MP.mpc) and abs(u.imag) > MP.ldexp(1, -2 * BITS) for u in values):
            raise OverflowError  # in a branch that is not taken, perhaps
        return MP.convert(meaning(*(u.real for u in values)))

    text = "".join(operands[c].text if c in operands else c for c in pattern)
    return Formula(f"({text})", value, table is _BROKEN or any(f.has_breaks for f in operands.values()))
