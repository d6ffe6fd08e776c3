"""How large a formula may be. Each limit is checked before the work that it guards."""

from fractions import Fraction

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr, children

MAX_CHARACTERS = 50_000
MAX_BRACKETS = 120
MAX_DEPTH = 160  # keeps every walk over a tree inside Python's default recursion limit
MAX_NODES = 100_000
MAX_EXPONENT = 10_000
MAX_DECADES = 10_000  # values stay below 10^MAX_DECADES
MAX_RATIONAL_DIGITS = 40_000

MAX_MAGNITUDE_BITS = MAX_DECADES * 3322 // 1000
MAX_RATIONAL_BITS = MAX_RATIONAL_DIGITS * 3322 // 1000


def height(value: Fraction) -> int:
    """Return the bits in the longer of numerator and denominator."""
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def check_rational_bits(bits: int) -> None:
    if bits > MAX_RATIONAL_BITS:
        raise InputError(f"a constant is too large: as a fraction it passes {MAX_RATIONAL_DIGITS:,} digits")


def check_magnitude(log2: float) -> None:
    if not abs(log2) <= MAX_MAGNITUDE_BITS + 2:
        size = "small" if log2 < 0 else "large"
        raise InputError(f"a constant is too {size}: the limits are 1e-{MAX_DECADES} and 1e{MAX_DECADES}")


class Ruler:
    """Measures trees as if their shared subtrees were written out, visiting each only once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Expr, int, int]] = {}  # holding the node keeps its id unique

    def measure(self, expr: Expr) -> tuple[int, int]:
        """Return the number of nodes and the depth."""
        known = self._known.get(id(expr))
        if known is None:
            nodes = depth = 0
            for child in children(expr):
                child_nodes, child_depth = self.measure(child)
                nodes, depth = nodes + child_nodes, max(depth, child_depth)
            known = self._known[id(expr)] = expr, nodes + 1, depth + 1
        return known[1], known[2]

    def checked(self, expr: Expr) -> Expr:
        nodes, depth = self.measure(expr)
        if depth > MAX_DEPTH:
            raise InputError(f"the formula is nested too deeply: the limit is {MAX_DEPTH} operations")
        if nodes > MAX_NODES:
            raise InputError(f"the formula is too large: written out, it passes {MAX_NODES:,} operations")
        return expr
