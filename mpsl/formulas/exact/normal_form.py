"""Real numbers as rational combinations of products of atoms, in which identities become visible.

Every rewriting here is an identity for real values, so a form that reduces to nothing is zero.
The converse fails: a form with terms may be zero too, and only a ball can prove that it is not.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from flint import fmpz

from mpsl.arithmetic.bounds import Undecided
from mpsl.formulas.size_limits import MAX_RATIONAL_BITS, height

Rational = Fraction | int
# An atom is a kind and an argument: ("pi", 0), ("x", 0), ("base", f) for f itself under a negative
# or fractional exponent, or the name of a function and its argument.
Atom = tuple[str, "Form"]
Monomial = tuple[tuple[Atom, Rational], ...]

_MAX_WEIGHT = 5_000


class Unwieldy(Undecided):
    """The form would be too large to work with, or divides by zero."""


class Form:
    """A sum of monomials with nonzero rational coefficients, in sorted order. Immutable."""

    __slots__ = ("_hash", "terms", "weight")

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        collected: dict[Monomial, Rational] = {}
        for monomial, c in terms:
            collected[monomial] = collected[monomial] + c if monomial in collected else c
        self.terms = tuple(sorted((m, _plain(c)) for m, c in collected.items() if c))
        self.weight: int = sum(1 + sum(1 + atom[1].weight for atom, _ in m) for m, _ in self.terms)
        if self.weight > _MAX_WEIGHT:
            raise Unwieldy("too many terms")
        self._hash: int | None = None

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self.terms)
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __lt__(self, other: "Form") -> bool:
        """An arbitrary but fixed order, which has nothing to do with the values."""
        return self.terms < other.terms

    def __add__(self, other: "Form") -> "Form":
        return Form(self.terms + other.terms) if self.terms and other.terms else self if self.terms else other

    def __neg__(self) -> "Form":
        return self.scaled(-1)

    def __sub__(self, other: "Form") -> "Form":
        return self + -other

    def __mul__(self, other: "Form") -> "Form":
        if len(self.terms) * len(other.terms) > _MAX_WEIGHT:
            raise Unwieldy("too many terms")
        return Form(
            (m, c * d * e)
            for mine, c in self.terms
            for theirs, d in other.terms
            for m, e in (_reduced(mine + theirs).terms if mine and theirs else ((mine or theirs, 1),))
        )

    def scaled(self, factor: Rational) -> "Form":
        return self if factor == 1 else Form((m, c * factor) for m, c in self.terms)

    def rational(self) -> Rational | None:
        """Return the value if the form is plainly rational."""
        if len(self.terms) == 1 and not self.terms[0][0]:
            return self.terms[0][1]
        return None if self.terms else 0

    def coefficient(self, monomial: Monomial) -> Rational:
        return next((c for m, c in self.terms if m == monomial), 0)

    def is_zero(self) -> bool:
        """True proves that the value is zero; False proves nothing."""
        # An atom under a negative exponent is not zero, so multiplying by it keeps the answer.
        return not self._clearing()[0].terms

    def cleared(self) -> tuple["Form", "Form"]:
        """Return the form times its denominators, and that factor."""
        form, factors = self._clearing()
        return form, math.prod(map(_reduced, factors), start=UNIT)

    def _clearing(self) -> tuple["Form", list[Monomial]]:
        form, factors = self, list[Monomial]()
        for _ in range(16):
            needed: dict[Atom, int] = {}
            for monomial, _c in form.terms:
                for atom, e in monomial:
                    if e < 0 and atom[0] != "exp":
                        needed[atom] = max(needed.get(atom, 0), math.ceil(-e))
            if not needed or len(form.terms) == 1:
                break
            clearing = tuple(needed.items())
            form = total(_reduced(m + clearing).scaled(c) for m, c in form.terms)
            factors.append(clearing)
        return form, factors

    def power(self, e: Rational) -> "Form":
        """Return self^e. Unless e is whole, the value must not be negative."""
        if e == 0 or e == 1:
            return self if e else UNIT
        if not self.terms:
            if e < 0:
                raise Unwieldy("division by zero")
            return self
        monomial, lead = self.terms[0]
        if e.denominator == 1:
            if len(self.terms) == 1:
                return _reduced((atom, f * e) for atom, f in monomial).scaled(_rational_power(lead, int(e)))
            if e > 0:
                half = self.power(e // 2)
                return half * half * self if e % 2 else half * half
            return atom_form("base", self.scaled(1 / Fraction(lead)), e).scaled(_rational_power(lead, int(e)))
        positive, rest = self.positive_factors()
        return _reduced(
            (atom, f * e) for atom, f in (*positive, *([(("base", rest), 1)] if rest != UNIT else []))
        )

    def positive_factors(self) -> tuple[Monomial, "Form"]:
        """Write a nonzero form as powers of atoms that cannot be negative, times the rest."""
        monomial, lead = self.terms[0]
        size = abs(Fraction(lead))
        factors: list[tuple[Atom, Rational]] = [
            (("base", rational_form(p)), side * e)
            for side, n in ((1, size.numerator), (-1, size.denominator))
            for p, e in _factorised(n)
        ]
        if len(self.terms) > 1:
            return tuple(factors), self.scaled(1 / size)
        factors += [(atom, e) for atom, e in monomial if atom[0] in ("pi", "exp") or e.denominator != 1]
        rest = tuple(factor for factor in monomial if factor not in factors)
        return tuple(factors), Form([(rest, lead / size)])


def rational_form(value: Rational) -> Form:
    return Form([((), value)])


def atom_form(kind: str, argument: Form, exponent: Rational = 1) -> Form:
    return Form([((((kind, argument), _plain(exponent)),), 1)])


def total(forms: Iterable[Form]) -> Form:
    return Form(term for form in forms for term in form.terms)


def _plain(value: Rational) -> Rational:
    if value.numerator.bit_length() + value.denominator.bit_length() > 4 * MAX_RATIONAL_BITS:
        raise Unwieldy("too many digits")
    return value.numerator if value.denominator == 1 else value  # ints hash and multiply far faster


def _reduced(factors: Iterable[tuple[Atom, Rational]]) -> Form:
    """Multiply powers of atoms, expanding the whole powers of a base and writing cos² as 1 - sin²."""
    exponents: dict[Atom, Rational] = {}
    for atom, e in factors:
        exponents[atom] = exponents.get(atom, 0) + e
    kept, expanded = [], []
    for (kind, argument), e in exponents.items():
        if kind == "base" and (e >= 1 or (e < 0 and argument.rational() is not None)):
            expanded.append(argument.power(math.floor(e)))
            e -= math.floor(e)
        elif kind == "cos" and e >= 2:
            expanded.append((UNIT - atom_form("sin", argument, 2)).power(e // 2))
            e %= 2
        if e:
            kept.append(((kind, argument), _plain(e)))
    return math.prod(expanded, start=Form([(tuple(sorted(kept)), 1)]))


def _rational_power(value: Rational, n: int) -> Fraction:
    if (height(Fraction(value)) - 1) * abs(n) > MAX_RATIONAL_BITS:
        raise Unwieldy("too many digits")
    return Fraction(value) ** n


def _factorised(n: int) -> list[tuple[int, int]]:
    """Write n as a product of powers; a long factor is left whole unless it is a square."""
    if n.bit_length() <= 64:
        return [(int(p), int(e)) for p, e in fmpz(n).factor()]
    if (root := math.isqrt(n)) ** 2 == n:
        return [(p, 2 * e) for p, e in _factorised(root)]
    factors = []
    for p in (2, 3, 5, 7):
        if (part := math.gcd(n, p ** n.bit_length())) > 1:
            factors.append((p, round(math.log(part, p))))
            n //= p ** factors[-1][1]
    return factors + _factorised(n) if factors else [(n, 1)]


NOTHING = Form()
UNIT = rational_form(1)
PI = atom_form("pi", NOTHING)
UNKNOWN = atom_form("x", NOTHING)
