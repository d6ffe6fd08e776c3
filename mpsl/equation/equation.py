"""A problem as the solvers see it: -(p y')' + q y = λ w y, analysed and proved well posed."""

from dataclasses import dataclass

from mpsl.formulas.expression import End, Expr


@dataclass(frozen=True)
class Term:
    """g(x) / ((b - x)^beta (x - a)^gamma) on a piece (a, b), with constants beta, gamma < 1.

    A rational exponent is a Number. An exponent is never a negative integer: such a zero stays in g.
    Under any other nonzero exponent, the zeros of g at that end have been moved into the exponent.

    g is real and analytic inside (a, b). It is analytic at the ends too unless `rough` is set;
    then it holds Distance nodes with positive exponents, as 1/(1 + √x) does, and is an analytic
    function of those and of x at each end. In both cases `enclose_near_end` bounds it.
    """

    g: Expr
    beta: Expr
    gamma: Expr
    rough: bool = False


@dataclass(frozen=True)
class Piece:
    """The interval between two neighbouring ends or break points, with a < b proved.

    Each coefficient is the sum of its terms; 1/p and w are proved positive inside.
    """

    a: Expr
    b: Expr
    inverse_p: tuple[Term, ...]
    q: tuple[Term, ...]
    w: tuple[Term, ...]

    @property
    def left(self) -> End:
        return End(self.a, 1)

    @property
    def right(self) -> End:
        return End(self.b, -1)


@dataclass(frozen=True)
class Condition:
    """alpha · y + beta · p y' = 0. Each constant is either ZERO itself or proved nonzero."""

    alpha: Expr
    beta: Expr


@dataclass(frozen=True)
class Equation:
    """The pieces from left to right, and the conditions at the two ends.

    `even` is set only if p, q and w are proved even about the midpoint, and `symmetric` only if
    the conditions are proved to mirror each other as well.
    """

    pieces: tuple[Piece, ...]
    left: Condition
    right: Condition
    even: bool
    symmetric: bool
