"""A problem as the solvers see it: -(p y')' + q y = λ w y, analysed and proved well posed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.ends.tail import Tail
from mpsl.formulas.decisions import compare, decided
from mpsl.formulas.expression import ONE, ZERO, End, Expr


@dataclass(frozen=True)
class Term:
    """g(x) / ((b - x)^beta (x - a)^gamma) on a piece (a, b), with constants beta and gamma.

    A rational exponent is a Number. An exponent is never a negative integer: such a zero stays in g.
    Under any other nonzero exponent, the zeros of g at that end have been moved into the exponent.

    g is real and analytic inside (a, b). It is analytic at the ends too unless `rough` is set; then
    it holds powers of the distance, as 1/(1 + √x) does. At an end of the piece that has no tail, the
    exponent is below 1, those powers are positive, and `enclose_near_end` bounds g.
    """

    g: Expr
    beta: Expr
    gamma: Expr
    rough: bool = False


@dataclass(frozen=True)
class Piece:
    """The interval between two neighbouring ends or break points, with a < b proved.

    Each coefficient is the sum of its terms. Inside, 1/p is proved positive, and w of the sign
    `w_sign`. An end of the piece has a tail if it is singular, or if a coefficient has a logarithm
    or an essential singularity.
    """

    a: Expr
    b: Expr
    inverse_p: tuple[Term, ...]
    q: tuple[Term, ...]
    w: tuple[Term, ...]
    tails: tuple[Tail | None, Tail | None] = (None, None)
    w_sign: int = 1

    @property
    def left(self) -> End:
        return End(self.a, 1)

    @property
    def right(self) -> End:
        return End(self.b, -1)

    def tail_at(self, end: End) -> Tail | None:
        return self.tails[end.direction < 0]


@dataclass(frozen=True)
class Section:
    """The part of a piece between two fractions of its length, measured from its left end."""

    piece: Piece
    start: Fraction = Fraction(0)
    stop: Fraction = Fraction(1)


@dataclass(frozen=True)
class OpenEnd:
    """An end that a solver has to cut off: one that is singular, infinite, or both.

    `octave` is an n such that the tail's expansions hold for u >= 2^n. At an infinite end the pieces
    stop at `first_u(n)`, and `sections_out_to` gives the sections from there to a larger u, left to right.
    """

    tail: Tail
    octave: int
    sections_out_to: Callable[[Fraction], list[Section]] | None = None


def first_u(octave: int) -> Fraction:
    """Return a point just inside the tail, so that no break point lies on it."""
    return Fraction(9, 8) * Fraction(2) ** octave


@dataclass(frozen=True)
class Condition:
    """alpha · y + beta · p y' = 0. Each constant is either ZERO itself or proved nonzero."""

    alpha: Expr
    beta: Expr


@dataclass(frozen=True)
class Jump:
    """A delta at x, across which p y' rises by (q - λ w) y. The mass w is ZERO itself or proved positive."""

    x: Expr
    q: Expr
    w: Expr


@dataclass(frozen=True)
class Coupling:
    """link · (y, p y')(b) = exp(iθ) (y, p y')(a), where `cosine` is cos θ.

    The link [[a, b], [c, d]] has determinant 1. Either b > 0, or b is ZERO itself and a > 0.
    """

    link: tuple[Expr, Expr, Expr, Expr]
    cosine: Expr

    @property
    def is_plain(self) -> bool:
        return self.link == (ONE, ZERO, ZERO, ONE)


@dataclass(frozen=True)
class Equation:
    """The pieces from left to right, and the conditions at the two ends.

    At a singular end the principal solution is meant, and Dirichlet's condition stands for it.
    A `coupling` takes the place of both conditions. `jumps` has the delta, if any, at the left end of
    piece i under the key i, and a mass at the right end under the number of pieces.

    `even` is set only if p, q, w and the jumps are proved even about the midpoint of the pieces, and
    `symmetric` only if the conditions are separated and proved to mirror each other as well.
    """

    pieces: tuple[Piece, ...]
    left: Condition
    right: Condition
    even: bool
    symmetric: bool
    open_ends: tuple[OpenEnd | None, OpenEnd | None] = (None, None)
    jumps: Mapping[int, Jump] = field(default_factory=dict)
    coupling: Coupling | None = None
    formulas: Mapping[str, Expr] = field(default_factory=dict)  # p, q and w as parsed
    eigenvalue: Eigenvalue = field(default_factory=Eigenvalue)  # what the user asks for in place of λ

    @property
    def is_indefinite(self) -> bool:
        """If so, only the positive eigenvalues count."""
        return any(piece.w_sign < 0 for piece in self.pieces)

    @property
    def total(self) -> int | None:
        """The number of eigenvalues, if w is positive only at point masses: one for each."""
        if any(piece.w_sign > 0 for piece in self.pieces):
            return None
        places = {i for i, jump in self.jumps.items() if jump.w is not ZERO}
        # On a ring the two ends are one point, and each holds half of its mass.
        return len({i % len(self.pieces) for i in places} if self.coupling else places)

    def is_singular(self, side: int) -> bool:
        """`side` is 0 for the left end, and 1 for the right."""
        end = self.open_ends[side]
        return end is not None and not end.tail.is_regular

    def end_point(self, side: int) -> Expr | None:
        """Return that end, or None if it is infinite."""
        end = self.open_ends[side]
        return None if end and end.sections_out_to else self.pieces[-1].b if side else self.pieces[0].a

    @cached_property
    def threshold(self) -> Expr | None:
        """Where the continuous spectrum starts, if there is one."""
        found = [end.tail.threshold for end in self.open_ends if end and end.tail.threshold is not None]
        if len(found) == 2 and decided(compare(*found), "the two ends have the same threshold") > 0:
            return found[1]
        return found[0] if found else None
