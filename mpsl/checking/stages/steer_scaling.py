"""Which multiples d_n R_n of the basis functions the user's matrices belong to.

This only steers. Any nonzero d_n give a basis of the same space, and the verdict is proved for those
that are chosen here.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from flint import arb

from mpsl.checking.stages.given_array import GivenArray
from mpsl.errors import InputError
from mpsl.galerkin.matrix_stages import nearest_floats

IN_THE_BASIS = ("R", "A", "B", "Q")

_FLOAT_NOISE = 1e-14
_NEAR = 1e-3
_NEGLIGIBLE = 1e-8
_WEAK = 2e-2  # an entry below this share of the largest in its column says little of the scale


@dataclass(frozen=True, eq=False)
class Scaling:
    """Exact nonzero factors d_n. A higher `rank` explains the user's matrices better."""

    factors: np.ndarray
    rank: tuple[float, ...]
    fits: bool

    @property
    def is_plain(self) -> bool:
        return all(d == 1 for d in self.factors)

    def of_entry(self, name: str, place: tuple[int, ...]) -> arb:
        """Return the factor by which this scaling multiplies one entry of a stage."""
        scaled = () if name not in IN_THE_BASIS else place[1:] if name == "R" else place
        return math.prod((self.factors[n] for n in scaled), start=arb(1))


def unscaled(name: str, array: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Take a stage from the basis d_n R_n to the basis R_n, in balls or in floats."""
    if name not in IN_THE_BASIS:
        return array
    return array / factors if name == "R" else array / factors / factors[:, None]


class ScalingSearch:
    """`exact` holds R, A and B in balls, and Q if it is given."""

    def __init__(
        self, given: Mapping[str, GivenArray], exact: Mapping[str, np.ndarray], rtol: float, atol: float
    ) -> None:
        self.given = {name: given[name] for name in IN_THE_BASIS if name in given}
        self.exact, self.N = exact, len(exact["B"])
        self.floats = {name: nearest_floats(exact[name]) for name in self.given}
        self.sizes = {name: abs(array).max() or 1.0 for name, array in self.floats.items()}
        self.tolerances = {name: max(rtol, atol / size, _FLOAT_NOISE) for name, size in self.sizes.items()}

    def best(self) -> Scaling:
        """Raise InputError if the matrices cannot tell a scaled basis from a fault."""
        tried = []
        for factors in self._usual():
            tried.append(self._ranked(factors, is_usual=True))
            if tried[-1].fits:
                return tried[-1]
        fitted = max((self._ranked(factors) for factors in self._fitted()), key=lambda found: found.rank)
        if fitted.fits:
            return fitted if "R" in self.given else self._witnessed(fitted)
        signs = _signs(fitted.factors)
        tried += [self._ranked(found.factors * signs, is_usual=True) for found in tried if min(signs) < 0]
        return max([*tried, fitted], key=lambda found: found.rank)

    def _usual(self) -> Iterator[np.ndarray]:
        """Yield the paper's scaling, and those with ξ_n = 1, with A = I and with functions of norm 1."""
        yield np.full(self.N, arb(1))
        R, A, B = (self.exact[name].diagonal() for name in "RAB")
        yield _exact([1 / x for x in R])
        yield _exact([abs(x).rsqrt() for x in A])
        yield _exact([x.rsqrt() for x in B])

    def _fitted(self) -> Iterator[np.ndarray]:
        if "R" in self.given:
            pivots = zip(abs(self.floats["R"]).argmax(axis=0), range(self.N), strict=True)
            yield _exact([self._ratio("R", *pivot) for pivot in pivots])
        else:
            names = [name for name in "BAQ" if name in self.given]
            yield from (self._along_a_tree([first, *names]) for first in names)

    def _along_a_tree(self, names: list[str]) -> np.ndarray:
        """Take each |d_n| from the first diagonal that shows it, and the rest from the largest entries.

        Those entries form a spanning tree, as in Prim's algorithm. B, which does not depend on q, leads.
        """
        shares = {name: np.nan_to_num(abs(self.floats[name]) / self.sizes[name]) for name in names}
        links = np.array([shares[name] + (name == "B") * (shares[name] > _NEAR) for name in names])
        diagonal = np.max([share.diagonal() for share in shares.values()], axis=0)
        factors, left = np.full(self.N, arb(1)), np.ones(self.N, dtype=bool)
        strongest, parent = np.zeros(self.N), np.zeros(self.N, dtype=int)
        for _ in range(self.N):
            is_root = not strongest[left].any()
            n = int(np.where(left, diagonal if is_root else strongest, -1).argmax())
            size = self._from_diagonal(n, shares, 0 if is_root else _WEAK)
            if is_root:
                factor = arb(1) if size is None else size
            else:
                m = parent[n]
                factor = self._ratio(names[links[:, m, n].argmax()], m, n) / factors[m]
                if size is not None:
                    factor = -size if factor < 0 else size
            factors[n], left[n] = _exact([factor])[0], False
            stronger = (row := links[:, n].max(axis=0)) > strongest
            strongest[stronger], parent[stronger] = row[stronger], n
        return factors

    def _from_diagonal(self, n: int, shares: dict[str, np.ndarray], least: float) -> arb | None:
        for name, share in shares.items():
            if share[n, n] > max(least * share[n].max(), _NEGLIGIBLE) and self._ratio(name, n, n) > 0:
                return self._ratio(name, n, n).sqrt()
        return None

    def _ratio(self, name: str, m: int, n: int) -> arb:
        return self.given[name].ball((m, n)) / self.exact[name][m, n]

    def _ranked(self, factors: np.ndarray, is_usual: bool = False) -> Scaling:
        """Rank by the matrices that fit. Where that leaves a choice, a usual scaling is the likelier."""
        fitting, is_near, faults, misses, worst = set(), False, 0, 0, 0.0
        for name, exact in self.floats.items():
            given = unscaled(name, self.given[name].floats, factors.astype(float))
            errors = np.nan_to_num(abs(given - exact) / self.sizes[name], nan=np.inf)
            missed = np.count_nonzero(errors > self.tolerances[name])
            fitting |= set() if missed else {name}
            is_near |= bool(exact.any() and np.median((abs(given / exact - 1))[exact != 0]) < _NEAR)
            faults += int(np.count_nonzero(errors > _NEAR))
            misses, worst = misses + int(missed), max(worst, errors.max())
        evidence = 0 if fitting == {"A"} and not is_usual else len(fitting)  # some scaling fits any diagonal
        rank = ("R" in fitting, evidence, is_usual and is_near, len(fitting), -faults, -misses, -worst)
        return Scaling(factors, rank, len(fitting) == len(self.given))

    def _witnessed(self, fitted: Scaling) -> Scaling:
        """Keep the factors from absorbing a fault: a factor that only one entry shows proves nothing."""
        seen = {
            name: abs(array) > np.maximum(_WEAK * abs(array).max(axis=0), _NEGLIGIBLE * self.sizes[name])
            for name, array in self.floats.items()
        }
        shown = [name for name in seen if seen[name].any()]
        is_lone = np.vstack(list(seen.values())).sum(axis=0) < 2
        factors, margin = fitted.factors.astype(float), 4 * max(self.tolerances.values())
        is_unit = abs(abs(factors) - 1) <= margin
        if 2 * is_unit.sum() > self.N:
            return self._ranked(np.where(is_lone, _signs(fitted.factors), fitted.factors))
        is_uniform = np.ptp(abs(factors)) <= margin * abs(factors).max()
        if 2 * is_lone.sum() > self.N or (len(shown) == 1 and is_uniform):
            others = " or ".join(name for name in "RBQA" if name not in self.given)
            raise InputError(
                f"{' and '.join(shown)} may be wrong, or right for a basis that is scaled differently from "
                f"the paper's; to tell which, give {others} too"
            )
        return fitted


def _signs(factors: np.ndarray) -> np.ndarray:
    return np.array([d.sgn() for d in factors])


def _exact(factors: list[arb]) -> np.ndarray:
    """Return the midpoints, with 1 in place of any ball that could be no factor."""
    return np.array([d.mid() if d.is_finite() and abs(d) > 0 else arb(1) for d in factors])
