"""Problems with known eigenvalues, and changes that hide them but keep their spectrum.

Formulas are text in the variable T. The truths come from closed forms and from mpmath.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath


@dataclass(frozen=True)
class Solvable:
    """`level(k)` is λ_k for k up to `count`, which is None without a continuum.

    By the virial theorem, the mean of the formula `virial` in state k is `plain_level(k)`, the λ_k before
    any change of units.
    """

    name: str
    interval: tuple[str, str]
    q: str
    level: Callable[[int], mpmath.mpf]
    p: str = "1"
    w: str = "1"
    slope_of_p: str = "0"
    count: int | str | None = None
    threshold: Fraction | None = None
    virial: str | None = None
    plain_level: Callable[[int], mpmath.mpf] | None = None

    def options(self) -> dict[str, str]:
        formulas = {name: getattr(self, name).replace("T", "x") for name in "pqw"}
        return formulas | {"interval": ",".join(self.interval)}


def real(x: Fraction | int) -> mpmath.mpf:
    return mpmath.mpf(x.numerator) / x.denominator


def _fraction(rng: random.Random, low: int, high: int) -> Fraction:
    denominator = rng.choice([1, 2, 3, 4, 10])
    return Fraction(rng.randint(low * denominator, high * denominator), denominator)


def _order(rng: random.Random) -> tuple[str, mpmath.mpf]:
    """Return the ν of a regular singular end: zero, nearly zero, ordinary, irrational or large."""
    if rng.random() < 0.15:
        square = rng.choice([2, 3, 5])
        return f"sqrt({square})", mpmath.sqrt(square)
    ordinary = _fraction(rng, 0, 3)
    nu = rng.choice([Fraction(0), Fraction(1, 1000), Fraction(rng.randint(4, 20)), *[ordinary] * 4])
    return f"({nu})", real(nu)


LINE, HALF_LINE, UNIT, SYMMETRIC = ("-inf", "inf"), ("0", "inf"), ("0", "1"), ("-1", "1")


def solvable(rng: random.Random) -> Solvable:
    (nu, v), (mu, m), s = _order(rng), _order(rng), _fraction(rng, 0, 4) + Fraction(1, 10)
    whole = rng.randint(1, 3)

    def wells(name: str, q: str, depth: Fraction) -> Solvable:
        return Solvable(
            name,
            LINE,
            q,
            lambda k: -(real(depth - k + 1) ** 2),
            count=math.ceil(depth),
            threshold=Fraction(0),
        )

    centrifugal = f"({nu}^2-1/4)/T^2"
    problem = rng.choice(
        [
            Solvable("harmonic", LINE, "T^2", lambda k: real(2 * k - 1)),
            Solvable("radial", HALF_LINE, f"T^2+{centrifugal}", lambda k: 4 * k - 2 + 2 * v),
            Solvable("airy", HALF_LINE, "T", lambda k: -mpmath.airyaizero(k)),
            Solvable("bessel", UNIT, centrifugal, lambda k: mpmath.besseljzero(v, k) ** 2),
            Solvable(
                "coulomb",
                HALF_LINE,
                f"{centrifugal}-2/T",
                lambda k: -((k + v - 0.5) ** -2),
                count="infinite",
                threshold=Fraction(0),
            ),
            wells("morse", f"({s}+1/2)^2*(exp(-2*T)-2*exp(-T))", s),
            wells("poschl-teller", f"-({s})*({s}+1)/cosh(T)^2", s),
            wells("resonant", f"-{whole * (whole + 1)}/cosh(T)^2", Fraction(whole)),
            Solvable(
                "jacobi",
                UNIT,
                f"({nu}^2-1/4)/sin(pi*T/2)^2+({mu}^2-1/4)/cos(pi*T/2)^2",
                lambda k: (v + m + 2 * k - 1) ** 2,
                p="4/pi^2",
            ),
            Solvable(
                "legendre",
                SYMMETRIC,
                f"{nu}^2/(1-T^2)",
                lambda k: (v + k - 1) * (v + k),
                p="1-T^2",
                slope_of_p="-2*T",
            ),
            Solvable(
                "hermite",
                LINE,
                "0",
                lambda k: real(2 * k - 2),
                p="exp(-T^2)",
                w="exp(-T^2)",
                slope_of_p="-2*T*exp(-T^2)",
            ),
            Solvable(
                "laguerre",
                HALF_LINE,
                "0",
                lambda k: real(k - 1),
                p=f"T^({nu}+1)*exp(-T)",
                w=f"T^{nu}*exp(-T)",
                slope_of_p=f"({nu}+1-T)*T^{nu}*exp(-T)",
            ),
        ]
    )
    # These are q + T q'/2, in which a centrifugal term cancels.
    virials = {
        "harmonic": "2*T^2",
        "radial": "2*T^2",
        "airy": "3*T/2",
        "coulomb": "-1/T",
        "morse": f"({s}+1/2)^2*((1-T)*exp(-2*T)-(2-T)*exp(-T))",
        "poschl-teller": f"({problem.q})*(1-T*tanh(T))",
        "resonant": f"({problem.q})*(1-T*tanh(T))",
    }
    return replace(problem, virial=virials.get(problem.name), plain_level=problem.level)


def with_gauge(rng: random.Random, problem: Solvable) -> Solvable:
    """Put y = g u. With r = g'/g, that multiplies p, w and q - (p r)' - p r² by g²."""
    c = f"({_fraction(rng, -1, 1) or 1})"
    gauges = [(f"exp(2*{c}*T)", c, "0"), (f"(1+T^2)^{c}", f"{c}*T/(1+T^2)", f"{c}*(1-T^2)/(1+T^2)^2")]
    if problem.interval[0] == "0":
        gauges.append((f"T^(2*{c})", f"{c}/T", f"-{c}/T^2"))
    square, r, slope_of_r = rng.choice(gauges)
    q = f"{problem.q}-({problem.slope_of_p})*{r}-({problem.p})*({slope_of_r}+({r})^2)"
    p, q, w = (f"{square}*({formula})" for formula in (problem.p, q, problem.w))
    return replace(problem, name=f"{problem.name}, gauge", p=p, q=q, w=w)


# For each interval: T as a function of the new variable, the size of its derivative, and the new interval.
_CHANGES = {
    LINE: [
        ("sinh(T)", "cosh(T)", LINE),
        ("T+T^3", "1+3*T^2", LINE),
        ("log(T)", "1/T", HALF_LINE),
        ("T/(1-T^2)", "(1+T^2)/(1-T^2)^2", SYMMETRIC),
    ],
    HALF_LINE: [
        ("T^2", "2*T", HALF_LINE),
        ("T^(2/3)", "2/3*T^(-1/3)", HALF_LINE),
        ("1/T", "1/T^2", HALF_LINE),
        ("exp(T)", "exp(T)", LINE),
        ("T/(1-T)", "1/(1-T)^2", UNIT),
    ],
    UNIT: [
        ("T^2", "2*T", UNIT),
        ("sqrt(T)", "1/(2*sqrt(T))", UNIT),
        ("T/(1+T)", "1/(1+T)^2", HALF_LINE),
        ("exp(-T)", "exp(-T)", HALF_LINE),
    ],
    SYMMETRIC: [("sin(pi*T/2)", "pi/2*cos(pi*T/2)", SYMMETRIC), ("tanh(T)", "1/cosh(T)^2", LINE)],
}


def with_new_variable(rng: random.Random, problem: Solvable) -> Solvable:
    return _substituted(problem, "variable", *rng.choice(_CHANGES[problem.interval]))


def with_new_units(rng: random.Random, problem: Solvable) -> Solvable:
    """Stretch, mirror and move the interval, and scale and shift λ."""
    size, factor, weight = (Fraction(10) ** rng.choice([0, 0, rng.randint(-12, 12)]) for _ in range(3))
    size *= rng.choice([1, -1, 2, Fraction(-1, 3)])
    origin, shift = (
        size * rng.choice([0, 0, 1, Fraction(-7, 3), 1000]),
        rng.choice([0, 0, 5, Fraction(-1, 3)]),
    )
    ends = [
        ("inf" if (end == "inf") == (size > 0) else "-inf") if "inf" in end else str(origin + size * int(end))
        for end in problem.interval
    ]
    a, b = ends if size > 0 else ends[::-1]
    moved = _substituted(problem, "units", f"(T-({origin}))/({size})", f"{1 / abs(size)}", (a, b))
    return replace(
        moved,
        p=f"{factor}*({moved.p})",
        q=f"{factor}*({moved.q}+({shift})*({moved.w}))",
        w=f"{weight}*({moved.w})",
        level=lambda k: (problem.level(k) + real(shift)) * real(factor / weight),
        threshold=None if problem.threshold is None else (problem.threshold + shift) * factor / weight,
    )


def disguised(rng: random.Random) -> Solvable:
    problem = solvable(rng)
    for change, chance in ((with_gauge, 0.2), (with_new_variable, 0.3), (with_new_units, 0.8)):
        problem = change(rng, problem) if rng.random() < chance else problem
    return problem


def _substituted(problem: Solvable, name: str, old: str, slope: str, interval: tuple[str, str]) -> Solvable:
    p, q, w = (formula.replace("T", f"({old})") for formula in (problem.p, problem.q, problem.w))
    formulas = {"p": f"({p})/({slope})", "q": f"({q})*({slope})", "w": f"({w})*({slope})"}
    virial = problem.virial and problem.virial.replace("T", f"({old})")
    return replace(problem, name=f"{problem.name}, {name}", interval=interval, virial=virial, **formulas)
