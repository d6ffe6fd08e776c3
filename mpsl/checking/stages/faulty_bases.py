"""The bases that the paper's misprints and the usual slips lead to, with their stages in floats."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.checking.stages.causes import Cause
from mpsl.galerkin.model import Model

# α and β of α y + β y_t = 0.
_Condition = tuple[float, float]


@dataclass(frozen=True, eq=False)
class FloatBasis:
    """Row n of `coefficients` holds ξ_n, η_n and θ_n."""

    coefficients: np.ndarray
    h: float

    def stage(self, name: str, q_hat: np.ndarray) -> np.ndarray:
        """Return R, A, B or Q by the paper's formulas."""
        n = np.arange(len(self.coefficients))
        if name == "A":
            return np.diag(-2 * (2 * n + 3) * self.coefficients[:, 0] * self.coefficients[:, 2] / self.h**2)
        R = np.zeros((len(n) + 2, len(n)))
        R[n[:, None] + np.arange(3), n[:, None]] = self.coefficients
        return (
            R if name == "R" else R.T @ (q_hat @ R if name == "Q" else R / (np.arange(len(R)) + 0.5)[:, None])
        )


def half_length(model: Model) -> float:
    with working_precision(64):
        return float(model.half_length())


def faulty_bases(model: Model, N: int) -> Iterator[tuple[Cause, FloatBasis]]:
    with working_precision(64):
        left, right = ((float(alpha), float(beta)) for alpha, beta in model.conditions())
    h, j = half_length(model), np.arange(N + 2)

    def applied(condition: _Condition, end: int) -> np.ndarray:
        """Return the condition at t = ±1 applied to P_n, P_(n+1) and P_(n+2), in row n."""
        values = (condition[0] + end * condition[1] * j * (j + 1) / 2) * float(end) ** j
        return np.lib.stride_tricks.sliding_window_view(values, 3)

    def normalised(rows: np.ndarray) -> FloatBasis:
        return FloatBasis(rows / (abs(rows).max(axis=1) * np.where(rows[:, 0] < 0, -1, 1))[:, None], h)

    def meeting(at_left: _Condition, at_right: _Condition, end: int = 1) -> FloatBasis:
        return normalised(np.cross(applied(at_left, -1), applied(at_right, end)))

    def misprint(text: str) -> Cause:
        return Cause("misprint", f"It follows a misprint in the paper: {text}.")

    def conditions(text: str) -> Cause:
        return Cause("conditions", f"It belongs to other boundary conditions: {text}.")

    if left[0] == -left[1] and right[0] == -right[1]:
        rows, n = meeting(left, right).coefficients, np.arange(1.0, N)
        rows[1:, 2] -= 8 / ((n + 1) * (n + 2) ** 2 * (n + 3) - 4)
        text = "in its table, theta_n for y' = y has n(n+1)^2(n+2) + 4, where n(n+1)^2(n+2) - 4 is right"
        yield misprint(text), FloatBasis(rows, h)
    yield misprint("the second condition belongs at x = 1, not at x = -1"), meeting(left, right, end=-1)
    yield conditions("the two ends are exchanged, or q is mirrored"), meeting(right, left)
    text = "the definition of S_N needs r'(1) beside beta_R, and with r(1) the right end gets y = 0"
    yield misprint(text), meeting(left, (1, 0))
    if not model.mirrored and (left[0] + right[0]) * right[1] == 0:
        text = (
            "eta_n is 0 only if alpha_L beta_R + alpha_R beta_L = 0, whose last factor is printed as beta_R"
        )
        for rows in (applied(left, -1), applied(right, 1)):
            yield misprint(text), normalised(rows[:, ::-1] * [1, 0, -1])
    other_left, other_right = (left[0], -left[1]), (right[0], -right[1])
    yield conditions("y' has the opposite sign at the left end"), meeting(other_left, right)
    yield conditions("y' has the opposite sign at the right end"), meeting(left, other_right)
    yield conditions("y' has the opposite sign at both ends"), meeting(other_left, other_right)
    text = "y' is not divided by the half-length h when the interval is mapped to (-1, 1)"
    yield conditions(text), meeting((left[0], left[1] * h), (right[0], right[1] * h))
    usual = {"Dirichlet's": (1, 0), "Neumann's": (0, 1)}
    for first, at_left in usual.items():
        for second, at_right in usual.items():
            yield conditions(f"{first} at the left end and {second} at the right"), meeting(at_left, at_right)
