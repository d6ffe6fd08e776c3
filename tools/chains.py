"""Random chains of uniform stretches, deltas and masses, with separated or coupled ends.

Their eigenvalues are counted without any zeros: n(λ) is the number of negative pivots of the exact
stiffness matrix, on elements too short to have a Dirichlet eigenvalue below λ.
"""

import random
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import mpmath
from disguises import real

# The variable T of the chain as a function of x on (0, 1), and its derivative.
_VARIABLES = [("x", "1")] * 3 + [
    ("x^2", "2*x"),
    ("sqrt(x)", "1/(2*sqrt(x))"),
    ("(exp(x)-1)/(e-1)", "exp(x)/(e-1)"),
]
_FAR_BELOW = -(10**30)


@dataclass(frozen=True)
class Chain:
    """Equal stretches (p, q, w) of (0, 1), with a delta (in q, in w) at each joint.

    `ends` holds a (c, m) or None for Dirichlet's at each end, where the inward flux is (c - λ m) y.
    With `K` there are no ends, and θ counts in multiples of π.
    """

    stretches: list[tuple[Fraction, Fraction, Fraction]]
    deltas: list[tuple[Fraction, Fraction]]
    ends: list[tuple[Fraction, Fraction] | None]
    K: tuple[Fraction, ...] | None
    theta: Fraction
    variable: tuple[str, str]

    @property
    def is_indefinite(self) -> bool:
        return any(w < 0 for _, _, w in self.stretches)

    def options(self) -> dict[str, str]:
        (T, slope), n = self.variable, len(self.stretches)
        formulas = []
        for values, sizes in zip(zip(*self.stretches, strict=True), (None, 0, 1), strict=True):
            terms = [f"({values[0]})"]
            for i in range(1, n):
                terms.append(f"({values[i] - values[i - 1]})*heaviside({T}-{i}/{n})")
                terms += [] if sizes is None else [f"({self.deltas[i - 1][sizes]})*delta({T}-{i}/{n})"]
            formulas.append("+".join(terms))
        p, q, w = formulas
        options = {
            "p": f"({p})/({slope})",
            "q": f"({q})*({slope})",
            "w": f"({w})*({slope})",
            "interval": "0,1",
        }
        if self.K:
            return options | {
                "bc": f"bloch({self.theta}*pi)" if self.theta else f"coupled({','.join(map(str, self.K))})"
            }
        for name, sign, end in zip(("left", "right"), "+-", self.ends, strict=True):
            options[name] = f"{sign}py'=({end[0]})*y-({end[1]})*lambda*y" if end else "dirichlet"
        return options

    def count(self, lam: mpmath.mpf) -> int:
        """Return the number of eigenvalues below λ, or of positive ones if w takes both signs."""
        if self.is_indefinite:
            return self.negative_pivots(lam) if lam > 0 else 0
        return self.negative_pivots(lam) - self.negative_pivots(mpmath.mpf(_FAR_BELOW))

    def negative_pivots(self, lam: mpmath.mpf) -> int:
        entries, last = self._stiffness(lam)
        size = last + 1
        if self.K and self.K[1]:
            k11, k12, _, k22 = map(real, self.K)
            for place, value in (((0, 0), -k11), ((last, last), -k22), ((0, last), 1), ((last, 0), 1)):
                entries[place] += value / k12
        elif self.K:  # y at the last node is a multiple of y at the first
            factor, folded = real(self.K[0]) * mpmath.expjpi(real(self.theta)), defaultdict(mpmath.mpf)
            for (i, j), value in entries.items():
                weight = (mpmath.conj(factor) if i == last else 1) * (factor if j == last else 1)
                folded[i % last, j % last] += weight * value
            folded[0, 0] -= real(self.K[0] * self.K[2])
            entries, size = folded, last
        fixed = set()
        for node, end in zip((0, last), self.ends, strict=False):
            entries[node, node] += real(end[0]) - lam * real(end[1]) if end else 0
            fixed |= set() if end else {node}
        return _negative_pivots(entries, [node for node in range(size) if node not in fixed])

    def _stiffness(self, lam: mpmath.mpf) -> tuple[defaultdict[tuple[int, int], mpmath.mpf], int]:
        entries, node = defaultdict(mpmath.mpf), 0
        for stretch, delta in zip(self.stretches, [(0, 0), *self.deltas], strict=True):
            p, q, w = map(real, stretch)
            entries[node, node] += real(delta[0]) - lam * real(delta[1])
            k = mpmath.sqrt((lam * w - q) / p)
            parts = 2 + int(mpmath.re(k) / len(self.stretches))
            h = mpmath.mpf(1) / (parts * len(self.stretches))
            across = p / (h * mpmath.sinc(k * h))
            for i in range(node, node + parts):
                for place in ((i, i), (i + 1, i + 1)):
                    entries[place] += mpmath.re(across * mpmath.cos(k * h))
                entries[i, i + 1] = entries[i + 1, i] = -mpmath.re(across)
            node += parts
        return entries, node


def _negative_pivots(entries: defaultdict[tuple[int, int], mpmath.mpf], nodes: list[int]) -> int:
    """Eliminate from left to right. A row reaches only the next node and the last."""
    count = 0
    for place, i in enumerate(nodes):
        pivot, later = mpmath.re(entries[i, i]), {*nodes[place + 1 : place + 2], *nodes[place + 1 :][-1:]}
        count += pivot < 0
        for j in later:
            for k in later:
                entries[j, k] -= entries[j, i] * entries[i, k] / pivot
    return count


def random_chain(rng: random.Random) -> Chain:
    def size(*choices: float | str) -> Fraction:
        return Fraction(rng.choice(choices))

    n, kind = rng.randint(1, 5), rng.choice(["positive"] * 3 + ["uniform", "zero", "both signs"])
    weights = {"zero": (0, 0, 1, 3), "both signs": (-2, -1, 0, 1, 3)}.get(kind, (1, 1, 4, "1/3"))
    potentials = (1, 7, 10**6) if kind == "both signs" else (0, 0, 5, -37, -300, 10**4, 10**9)
    deltas = (0, 2, 50) if kind == "both signs" else (0, 0, 3, -4, -60, 10**4)
    stretches = [(size(1, 1, 2, "1/5"), size(*potentials), size(*weights)) for _ in range(n)]
    stretches = [(size(1), size(5), size(1))] * n if kind == "uniform" else stretches
    joints = [(size(*deltas), size(0, 0, 0, 2, "1/10")) for _ in range(n - 1)]
    if not any(w > 0 for w in [s[2] for s in stretches] + [joint[1] for joint in joints]):
        stretches[0] = (*stretches[0][:2], size(1))
    ends, K, theta = [], None, Fraction(0)
    if (shape := rng.random()) < 0.4:
        ends = [rng.choice([None, (size(0, 1, -2), size(0, 0, 1, "1/7"))]) for _ in range(2)]
    elif shape < 0.8:
        K, theta = (size(1), size(0), size(0), size(1)), size(0, 1, "1/2", "1/3", "1/1000")
    else:
        a, b, c = size(1, 2, -1, "-1/3"), size(0, 0, "1/2", -1), size(0, 3, -5)
        K = (a, b, c, (1 + b * c) / a)
    return Chain(stretches, joints, ends, K, theta, rng.choice(_VARIABLES))
