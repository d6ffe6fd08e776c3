"""Proved eigenvalues and eigenfunctions of the Galerkin method, on (-1, 1)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided, plus_minus
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.pencil.certified import CertifiedPencil, Pair
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_working_size


class _Valued(Protocol):
    @property
    def value(self) -> arb: ...


_Pair = TypeVar("_Pair", bound=_Valued, covariant=True)


class _Pencil(Protocol[_Pair]):
    def __len__(self) -> int: ...

    def eigenpairs(self, indices: Iterable[int]) -> Mapping[int, _Pair]: ...


@dataclass(frozen=True)
class Eigenpair:
    """Balls for Λ_k^(N), and for the Legendre coefficients of its eigenfunction z with ∫z² dt = 1.

    The sign of z is arbitrary.
    """

    value: arb
    legendre: np.ndarray

    def union(self, other: "Eigenpair") -> "Eigenpair":
        return Eigenpair(
            self.value.union(other.value), np.frompyfunc(arb.union, 2, 1)(self.legendre, other.legendre)
        )


def ball_assembly(model: Model, N: int, bits: int) -> Assembly:
    """Return an assembly in balls whose moments are known to 2^-bits, however large they are."""

    def attempt(precision: int) -> tuple[Assembly, float]:
        assembly = Assembly(model, N, Balls(precision))
        return assembly, missing_bits(assembly.moments, bits)

    return with_enough_precision(bits + 16, attempt)


def eigenpairs_at(model: Model, N: int, indices: list[int], bits: int) -> dict[int, Eigenpair]:
    """Prove the pairs for indices counted from 1, aiming at 2^-bits; or raise Undecided."""
    # The bound for Q̂ costs a factor N³, and the norm of B⁻¹ a factor N².
    scale = bits + 5 * N.bit_length() + 8
    assembly = ball_assembly(model, N, scale - 2 * N.bit_length())
    check_working_size(N, assembly.arithmetic.bits)
    pencils = [CertifiedPencil(K, B, bits) for K, B in assembly.fixed_pencils(scale)]
    blocks = assembly.blocks
    with assembly.arithmetic.guarded(0):
        lengths = _lengths(N + 2)
        if len(pencils) == 1:
            holders = {k: [(0, pair)] for k, pair in pencils[0].eigenpairs(indices).items()}
        else:
            holders = merged_pairs(pencils, indices)
        found = {}
        for k, held in holders.items():
            first, *tied = (_eigenpair(pair, blocks[parity], lengths) for parity, pair in held)
            shifted = first.union(tied[0]) if tied else first
            found[k] = Eigenpair(shifted.value + assembly.shift, shifted.legendre)
        return found


def _lengths(count: int) -> np.ndarray:
    """Return √(j + 1/2), which bounds Legendre coefficient j of a function of norm 1 in L²."""
    return np.array([arb(j + 0.5).sqrt() for j in range(count)])


def _eigenpair(pair: Pair, basis: Basis, lengths: np.ndarray) -> Eigenpair:
    # The norm of B is that of L².
    legendre = basis.to_legendre(pair.vector[:, None])[:, 0]
    return Eigenpair(pair.value, legendre + lengths * plus_minus(pair.error))


def merged_pairs(pencils: Sequence[_Pencil[_Pair]], indices: list[int]) -> dict[int, list[tuple[int, _Pair]]]:
    """Say which pair of the even pencil (0) or the odd one (1) is number k of the two together.

    If an even and an odd eigenvalue overlap, both are returned. The two kinds nearly alternate, so
    the search starts around k/2.
    """
    reach = 1
    while True:
        near = {j for k in indices for j in range(k // 2 - reach, k // 2 + reach + 2)}
        pairs = [pencil.eigenpairs(sorted(j for j in near if 1 <= j <= len(pencil))) for pencil in pencils]
        claims: dict[range, list[tuple[int, _Pair]]] = {}
        for parity, other in ((0, 1), (1, 0)):
            for j, pair in pairs[parity].items():
                below = _counts_below(pair.value, pairs[other], len(pencils[other]))
                claims.setdefault(range(j + below.start, j + below.stop), []).append((parity, pair))
        # When n pairs can only have the same n indices, they have all of them.
        holders = {k: held for ranks, held in claims.items() if len(held) == len(ranks) <= 2 for k in ranks}
        if all(k in holders for k in indices):
            return {k: holders[k] for k in indices}
        reach *= 4


def _counts_below(value: arb, others: Mapping[int, _Valued], size: int) -> range:
    """Return the possible numbers of eigenvalues of the other pencil below this value."""
    lower = [j for j, pair in others.items() if pair.value < value]
    higher = [j for j, pair in others.items() if pair.value > value]
    if len(others) - len(lower) - len(higher) > 1:
        raise Undecided("the even and odd eigenvalues are not separated")
    return range(max(lower, default=0), min(higher, default=size + 1))
