"""The stages up to the pencil as arrays of balls, in the units of the problem's own interval."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.basis import Basis, galerkin_basis
from mpsl.galerkin.eigenpairs import ball_assembly
from mpsl.galerkin.model import Model
from mpsl.galerkin.moments import Weight

# A potential below 2^-this is not looked at more closely: it may be a zero in disguise.
_FAINTEST = 1000
_SPARE_BITS = 32


@dataclass(frozen=True, eq=False)
class MatrixStages:
    """Each method computes its stage at the working precision, which should be at least `bits`."""

    assembly: Assembly
    basis: Basis

    @classmethod
    def of(cls, model: Model, N: int, digits: int) -> "MatrixStages":
        """Aim at `digits` places, and at as many digits of a stage's largest entry."""
        with working_precision(64):
            magnified = math.ceil(max(0.0, -2 * estimated_log2(model.half_length())))
        bits, faint = bits_for_digits(digits) + 4 * N.bit_length() + magnified + _SPARE_BITS, 0
        while True:
            assembly = ball_assembly(model, N, bits + faint)
            smallness = -max(map(estimated_log2, assembly.moments))
            if smallness == math.inf or min(smallness, _FAINTEST) <= faint + _SPARE_BITS // 2:
                return cls(assembly, assembly.basis)
            faint = math.ceil(min(smallness, _FAINTEST))

    @property
    def bits(self) -> int:
        return self.assembly.arithmetic.bits

    def as_printed(self) -> "MatrixStages":
        """Return the stages in the paper's own basis, also where that is nearly dependent."""
        model, N, arithmetic = self.assembly.model, self.assembly.N, self.assembly.arithmetic
        return replace(self, basis=galerkin_basis(model, N, arithmetic, as_printed=True))

    def weight_moments(self) -> np.ndarray:
        model, count = self.assembly.model, 2 * self.assembly.N + 3
        columns = [
            Weight.of(model, term).legendre_moments(count, self.assembly.arithmetic) / model.factor(term)
            for term in model.piece.q
        ]
        return np.array(columns).reshape(-1, count).T

    def moments(self) -> np.ndarray:
        return self._unscaled(self.assembly.moments)

    def Q_hat(self) -> np.ndarray:
        return self._unscaled(self.assembly.q_hat)

    def R(self) -> np.ndarray:
        return self.basis.matrix() + arb(0)  # its zeros are integers

    def A(self) -> np.ndarray:
        return self._unscaled(self.basis.stiffness(self.assembly.arithmetic))

    def B(self) -> np.ndarray:
        return self.basis.mass(self.assembly.arithmetic) + arb(0)

    def Q(self) -> np.ndarray:
        return self._unscaled(self.basis.project(self.assembly.q_hat))

    def _unscaled(self, array: np.ndarray) -> np.ndarray:
        return array * self.assembly.model.half_length() ** -2


def nearest_floats(balls: np.ndarray) -> np.ndarray:
    """Return the midpoints in float64, with 0 for each ball that holds it."""
    return np.array([0.0 if x.contains(0) else float(x) for x in balls.flat]).reshape(balls.shape)
