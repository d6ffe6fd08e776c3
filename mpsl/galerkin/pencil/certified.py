"""Proved eigenvalues of K z = λ B z, each with its index and a bound for its eigenvector.

Counting gives intervals that hold a known run of eigenvalues, usually one. Residuals give a ball for
each member of the run that holds an eigenvalue. If those balls are disjoint and inside the interval,
each holds exactly one, in order.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2, plus_minus
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError
from mpsl.galerkin.fixed_matrix import FixedMatrix, largest
from mpsl.galerkin.pencil.float64 import Float64Solver
from mpsl.galerkin.pencil.inertia import Congruence, counts_below, inverse_norm_bound
from mpsl.galerkin.pencil.reduction import Breakdown
from mpsl.galerkin.pencil.steer_vectors import estimated_all_vectors, estimated_refined
from mpsl.galerkin.pencil.trial import Trial, vector_scale
from mpsl.output.progress import track

# The largest pencil that is solved in multiprecision alone when float64 gives no start.
MAX_DENSE_SIZE = 600

_MAX_CLUSTER = 64
_VECTORS_AT_ONCE = 48
# Neighbours closer than this fraction of their size are refined together.
_CLOSE = 2.0**-30


@dataclass(frozen=True)
class Pair:
    """`value` holds the eigenvalue.

    Some vector in the balls `vector` lies within `error`, in the norm of B, of a unit eigenvector.
    """

    value: arb
    vector: np.ndarray
    error: arb


@dataclass(frozen=True)
class _Cluster:
    """The eigenvalues at `places`, counted from 0, lie between `low` and `high`, and no others do."""

    places: range
    low: arb
    high: arb


class CertifiedPencil:
    """The statements hold for every symmetric K and B within the two matrices, which share a scale.

    Balls come out about 2^-bits wide if the matrices allow it.
    """

    def __init__(self, stiffness: FixedMatrix, mass: FixedMatrix, bits: int) -> None:
        self._stiffness, self._mass, self._bits = stiffness, mass, bits
        self._scale = vector_scale(stiffness)
        self._known: dict[int, Pair] = {}

    def __len__(self) -> int:
        return len(self._mass)

    def eigenpairs(self, indices: Iterable[int]) -> dict[int, Pair]:
        """Return the pairs for indices counted from 1, or raise Undecided if more bits are needed."""
        indices = list(indices)
        places = sorted({k - 1 for k in indices} - self._known.keys())
        if places:
            with working_precision(self._scale), np.errstate(all="ignore"):
                self._solve(places)
        return {k: self._known[k - 1] for k in indices}

    def _solve(self, places: list[int]) -> None:
        bits = self._bits + round(estimated_log2(self.residual_factor))
        try:
            values, vectors, clusters = self._start
            ends = [cluster.places[-1] for cluster in clusters]
            wanted = [clusters[i] for i in sorted({bisect_left(ends, place) for place in places})]
            if any(len(cluster.places) > _MAX_CLUSTER for cluster in wanted):
                raise Breakdown("float64 does not tell the eigenvalues apart")
            for batch in track(list(_batches(wanted)), "proving eigenvalues"):
                runs = [cluster.places for cluster in batch]
                refined = estimated_refined((self._stiffness, self._mass), values, vectors, runs, bits)
                for cluster, trial in zip(batch, refined, strict=True):
                    self._prove(cluster, trial)
        except (Breakdown, OverflowError):
            self._solve_densely()

    def _solve_densely(self) -> None:
        if len(self) > MAX_DENSE_SIZE:
            raise CertificationError(
                "the potential is so large that float64 gives no start for the eigenvalues, and without "
                f"one the matrices can have at most {MAX_DENSE_SIZE} rows. Lower N, or use `solve`"
            )
        try:
            vectors = estimated_all_vectors(self._stiffness.integers, self._mass.integers, self._scale)
        except Breakdown as error:
            raise Undecided(str(error)) from None
        everything = _Cluster(range(len(self)), arb.neg_inf(), arb.pos_inf())
        self._prove(everything, Trial((self._stiffness, self._mass), vectors))

    @cached_property
    def residual_factor(self) -> arb:
        """A bound on √(n ‖B⁻¹‖), and so on the norm of B⁻¹ for a vector whose entries are at most 1."""
        try:
            floats = self._mass.floats
            inverse = Float64Solver().estimated_inverse_cholesky(floats[0])
            return (len(self) * inverse_norm_bound(floats, inverse.T)).sqrt()
        except (Breakdown, OverflowError):
            raise Undecided("B is not proved positive definite") from None

    @cached_property
    def _start(self) -> tuple[np.ndarray, np.ndarray, list[_Cluster]]:
        """All eigenpairs in float64, and the clusters between the points where the count is proved."""
        stiffness, mass = self._stiffness.floats, self._mass.floats
        values, vectors = Float64Solver().estimated_lowest(stiffness[0], mass[0], len(self), inverted=True)
        points = (values[:-1] + values[1:]) / 2
        counts = counts_below(Congruence(stiffness, vectors), Congruence(mass, vectors), points)
        apart = np.diff(values) > _CLOSE * (np.abs(points) + abs(values[0]) + 64)
        usable = np.flatnonzero(apart & (counts == np.arange(1, len(self))))
        fences = [(int(counts[i]), arb(float(points[i]))) for i in usable]
        fences = [(0, arb.neg_inf()), *fences, (len(self), arb.pos_inf())]
        return values, vectors, [_Cluster(range(i, j), low, high) for (i, low), (j, high) in pairwise(fences)]

    def _prove(self, cluster: _Cluster, trial: Trial) -> None:
        KZ, BZ = trial.products((self._stiffness, self._mass))
        found = list(map(self._near_eigenvalue, trial.Z.T, KZ.T, BZ.T))
        values = [theta + plus_minus(rho) for theta, rho, _ in found]
        fenced = [cluster.low, *values, cluster.high]
        if not all(a < b for a, b in pairwise(fenced)):
            raise Undecided("two eigenvalues of the pencil are not separated")
        for i, (place, (theta, rho, unit)) in enumerate(zip(cluster.places, found, strict=True)):
            # The sine of the angle to the eigenvector is at most ρ over the distance from θ to the
            # other eigenvalues, and the chord is at most √2 times the sine.
            gaps = [abs(theta - other) for other in (fenced[i], fenced[i + 2]) if other.is_finite()]
            error = arb(2).sqrt() * rho * sum((1 / gap for gap in gaps), arb(0))
            self._known[place] = Pair(values[i], unit, error)

    def _near_eigenvalue(self, z: np.ndarray, Kz: np.ndarray, Bz: np.ndarray) -> tuple[arb, arb, np.ndarray]:
        """Return an exact θ, a bound ρ on ‖K u - θ B u‖ in the norm of B⁻¹, and u = z / ‖z‖_B.

        Some eigenvalue lies within ρ of θ.
        """
        scale, unit = self._scale, arb((1, -self._mass.scale))
        weight, length = z @ Bz, arb(np.abs(z).sum())
        square = weight * unit + plus_minus(self._mass.error() * length * length)
        if not square > 0:
            raise Undecided("an eigenvector is lost in the errors of B")
        numerator = ((z @ Kz) << scale) // weight
        theta = arb((numerator, -scale))
        residual = arb((largest((Kz << scale) - Bz * numerator), -scale)) * unit
        residual += (self._stiffness.error() + abs(theta) * self._mass.error()) * length
        inverse_norm = square.rsqrt()
        return theta, (self.residual_factor * residual * inverse_norm).upper(), z * inverse_norm


def _batches(clusters: list[_Cluster]) -> Iterator[list[_Cluster]]:
    batch: list[_Cluster] = []
    for cluster in clusters:
        if sum(len(member.places) for member in batch) >= _VECTORS_AT_ONCE:
            yield batch
            batch = []
        batch.append(cluster)
    yield batch
