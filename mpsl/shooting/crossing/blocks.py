"""Many steps multiplied out as polynomials in λ, on ever narrower parts of the window.

A quarter of the window needs a quarter as many blocks of the same degree. So each level of this tree
costs as much as the first, and in a leaf the whole matrix costs a few polynomials.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from operator import add

from flint import arb, arb_mat, arb_poly, ctx

from mpsl.arithmetic.bounds import estimated_log2, plus_minus, size_of
from mpsl.arithmetic.precision import working_precision
from mpsl.output.progress import track
from mpsl.shooting.matrices import Matrix, product, whole_product
from mpsl.shooting.step import Step
from mpsl.shooting.window import Window

_MOST_CANCELLED_BITS, _SPARE_BITS = 28, 64
_MOST_UNEVEN_BITS, _LEAST_SLOPE_BITS = 4, 0.5
_BLOCKS_IN_A_LEAF, _MOST_LEVELS = 3, 10
# Four parts of -1 <= ε <= 1 that overlap a little, so that one of them holds any narrow ball.
_REACH = arb((65, -8))
_CENTRES = (arb((-191, -8)), arb(-0.25), arb(0.25), arb((191, -8)))


class Block:
    """For real |ε| <= 1, a positive multiple of a transfer matrix is within `errors` of the `entries`."""

    def __init__(self, entries: Sequence[arb_poly], errors: Matrix) -> None:
        self.entries, self.errors = zip(*map(_tidied, entries, errors), strict=True)

    @cached_property
    def sizes(self) -> Matrix:
        return [real_size(entry) for entry in self.entries]

    @cached_property
    def estimated_cancelled_bits(self) -> float:
        a, _, _, d = self.entries
        return estimated_log2((size_of(a) + size_of(d)) / (self.sizes[0] + self.sizes[3]))

    @cached_property
    def estimated_profile(self) -> list[float]:
        """The log of its size at ε = -1, 0 and 1. Where that is small, the errors are large beside it."""
        return [
            _estimated_log_size([entry(arb(epsilon)) for entry in self.entries]) for epsilon in (-1, 0, 1)
        ]

    def suits(self, other: "Block") -> bool:
        """Guess whether their product would lose few bits."""
        sizes = list(map(add, self.estimated_profile, other.estimated_profile))
        cancelled = self.estimated_cancelled_bits + other.estimated_cancelled_bits
        return cancelled < _MOST_CANCELLED_BITS and max(sizes) - min(sizes) < _MOST_UNEVEN_BITS

    def at(self, epsilon: arb) -> Matrix:
        return [entry(epsilon) + plus_minus(e) for entry, e in zip(self.entries, self.errors, strict=True)]

    def part(self, centre: arb) -> "Block":
        line = arb_poly([centre, _REACH])
        return Block([entry(line) for entry in self.entries], self.errors)

    def after(self, earlier: "Block") -> "Block":
        whole = [size + error for size, error in zip(earlier.sizes, earlier.errors, strict=True)]
        errors = zip(product(self.errors, whole), product(self.sizes, earlier.errors), strict=True)
        return Block(product(self.entries, earlier.entries), [one + other for one, other in errors])

    def levelled(self) -> "Block":
        """Divide out the growth with ε in a barrier, beside which the errors would be large at one end."""
        low, _, high = self.estimated_profile
        if not _LEAST_SLOPE_BITS < abs(high - low) < _MOST_CANCELLED_BITS:
            return self
        rate, terms = arb((low - high) * math.log(2) / 2), [arb(1)]
        while estimated_log2(terms[-1]) > -ctx.prec:
            terms.append(terms[-1] * rate / len(terms))
        # Lagrange's remainder for exp(rate · ε), whose series ends before the last term.
        factor, error = arb_poly(terms[:-1]), abs(terms[-1]) * abs(rate).exp()
        return Block([factor, arb_poly(), arb_poly(), factor], [error, arb(0), arb(0), error]).after(self)


class BlockTree:
    """Encloses the product of the steps. Unless it `keeps_scale`, that is up to a positive factor."""

    def __init__(self, steps: Sequence[Step], window: Window, keeps_scale: bool) -> None:
        self._window, self._keeps_scale, self._precision = window, keeps_scale, ctx.prec + _SPARE_BITS
        with working_precision(self._precision):
            blocks = [Block([arb_poly([*c]) for c in zip(*s.powers, strict=True)], s.errors) for s in steps]
            self._nodes: dict[tuple[int, ...], list[Block]] = {(): self._merged(blocks)}

    def whole_at(self, lam: arb) -> Matrix:
        with working_precision(self._precision):
            epsilon, path = self._window.epsilon(lam), tuple[int, ...]()
            while len(blocks := self._nodes[path]) > _BLOCKS_IN_A_LEAF and len(path) < _MOST_LEVELS:
                i = min(max(math.floor(2 * float(epsilon) + 2), 0), 3)
                epsilon, path = (epsilon - _CENTRES[i]) / _REACH, (*path, i)
                if not ((i == 0 or epsilon >= -1) and (i == 3 or epsilon <= 1)):
                    raise AssertionError("λ lies outside its part of the window")
                if path not in self._nodes:
                    self._nodes[path] = self._merged([block.part(_CENTRES[i]) for block in blocks])
            return whole_product([block.at(epsilon) for block in blocks])

    def _merged(self, blocks: list[Block]) -> list[Block]:
        """Multiply neighbours in pairs, for as long as some suit each other."""
        while True:
            merged: list[Block] = []
            is_single = False
            for block in track(blocks, "products"):
                block = block if self._keeps_scale else block.levelled()
                is_single = not (is_single and block.suits(merged[-1]))
                merged.append(block if is_single else block.after(merged.pop()))
            if len(merged) == len(blocks):
                return merged
            blocks = merged


def real_size(polynomial: arb_poly) -> arb:
    """Bound it for -1 <= ε <= 1 by the sizes of its Chebyshev coefficients, which hardly cancel."""
    head, floor = 8, size_of(polynomial.truncate(2)) / 8
    while (rest := size_of(polynomial.right_shift(head))) > floor:
        head += 8
    terms = polynomial.truncate(head).coeffs()
    row = arb_mat([terms + [arb(0)] * (head - len(terms))]) * _to_chebyshev(head)
    return sum(map(abs, row.entries()), rest).upper()


@lru_cache(maxsize=32)
def _to_chebyshev(count: int) -> arb_mat:
    """Row n holds the Chebyshev coefficients of ε^n, from ((u + 1/u)/2)^n."""

    def entry(n: int, j: int) -> arb:
        return arb(0) if j > n or (n - j) % 2 else arb((math.comb(n, (n - j) // 2), bool(j) - n))

    return arb_mat([[entry(n, j) for j in range(count)] for n in range(count)])


def _tidied(entry: arb_poly, error: arb) -> tuple[arb_poly, arb]:
    """Move the radii, and the last terms that are small beside the error, into the error."""
    error += entry(arb(1)).rad()  # the sum of all the radii
    terms, small = entry.coeffs(), error / 16
    while terms and abs(terms[-1]) < small:
        terms.pop()
    error += size_of(entry.right_shift(len(terms)))
    return arb_poly([term.mid() for term in terms]), error.upper()


def _estimated_log_size(matrix: Matrix) -> float:
    a, b, c, d = map(abs, matrix)
    return estimated_log2(a * a + d * d + 2 * b * c) / 2
