"""The likely cause of a fault in the correction: the paper's formula in floats, with one slip at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.polynomial import Legendre

from mpsl.arithmetic.precision import working_precision
from mpsl.checking.stages.causes import EXPLAINED, Cause, fitted_factor
from mpsl.checking.stages.eigenvalues import EigenvalueVerdicts
from mpsl.checking.stages.faulty_bases import half_length
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.galerkin.basis import galerkin_basis
from mpsl.galerkin.correction import LEFT, RIGHT, paper_sigmas
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Float64

_PERFECT = 1e-8  # of the slips that leave less of the error, the first is named
_MOST_TERMS_TRIED = 4
_LEAST_FACTOR = 1e-3  # a fitted factor closer to 1 than this names no slip


@dataclass(frozen=True, eq=False)
class _Formula:
    """`sigma` and `hats`, the exponents γ̂ and β̂, have a row for each term, and `z_hat` one for each k."""

    sigma: np.ndarray
    hats: np.ndarray
    z_hat: np.ndarray
    base: float  # N + 1
    parity: int  # (-1)^N
    pairs: np.ndarray  # the weight of each Δ_ij

    def parts(self) -> np.ndarray:
        """Return the sums of the left terms, of the cross terms and of the right terms, for each k."""
        p = 6 - 4 * self.hats
        s = self.sigma * self.base ** (-p / 2)
        left, right = (s[:, e] @ (2 * self.pairs / np.add.outer(p[:, e], p[:, e])) @ s[:, e] for e in (0, 1))
        cross = s[:, LEFT] @ self.pairs @ s[:, RIGHT] * self.parity / self.base
        z_left, z_right = self.z_hat.T
        return np.array([left * z_left**2, cross * z_left * z_right, right * z_right**2])

    def total(self) -> np.ndarray:
        return self.parts().sum(axis=0)


def correction_cause(model: Model, N: int, found: EigenvalueVerdicts) -> Cause | None:
    """Return the slip that explains the corrections best, if any explains them."""
    verdicts, h = found.corrections, half_length(model)
    given = np.array([float(verdict.given) for verdict in verdicts.values()]) * h * h
    # A slip that decides the verdict must not fit by chance.
    decides = all(verdict.is_excusable or verdict.accuracy.ok for verdict in verdicts.values())
    noise = 0 if decides else np.array([float(verdict.rounding) for verdict in verdicts.values()]) * h * h
    limit = EXPLAINED**2 if decides and len(given) < 3 else EXPLAINED
    with working_precision(128):
        exponents = np.array([[float(constant(e)) for e in (t.gamma, t.beta)] for t in model.piece.q])
        sigma = paper_sigmas(model).astype(float)
    if not sigma.any():
        return None
    z_hat = np.array([found.pairs[k].z_hat for k in verdicts]).astype(float)
    right = _Formula(sigma, exponents - model.dirichlet, z_hat, N + 1, (-1) ** N, np.ones((len(sigma),) * 2))
    error = abs(given - right.total()).max()

    def share(slip: tuple[Cause, np.ndarray]) -> float:
        beyond_noise = np.nan_to_num(abs(given - slip[1]) - noise, nan=math.inf)
        return max(beyond_noise.max() / error, _PERFECT)

    legendre = np.array([found.pairs[k].legendre for k in verdicts]).astype(float)
    named = [*_wrong_terms(right), *_wrong_constants(right, model), *_wrong_ends(right, model, legendre)]
    for slips in (named, _wrong_factors(right, given)):
        best = min(slips, key=share, default=None)
        if best and share(best) < limit:
            return best[0]
    return None


def _wrong_terms(right: _Formula) -> Iterator[tuple[Cause, np.ndarray]]:
    cross = "The cross term, (-1)^N sigma_iL sigma_jR z(-1) z(1) and its mirror image,"
    for weights, kind, message in (
        ((0, 0, 0), "no_correction", "The correction is missing: these are the values of lambda_N."),
        ((-1, -1, -1), "correction_sign", "The correction is added, but should be subtracted."),
        ((1, -1, 1), "cross_term_flipped", f"{cross} has the wrong sign."),
        ((1, 0, 1), "cross_term_missing", f"{cross} is missing."),
        ((1, 0.5, 1), "cross_term_factor", f"{cross} is half what it should be; Delta_ij has both."),
        ((1, 2, 1), "cross_term_factor", f"{cross} is twice what it should be."),
        ((0, 0, 1), "end_missing", "The left end is not corrected."),
        ((1, 0, 0), "end_missing", "The right end is not corrected."),
        ((0, 1, 1), "end_missing", "The left end's own term, with sigma_iL sigma_jL z(-1)^2, is missing."),
        ((1, 1, 0), "end_missing", "The right end's own term, with sigma_iR sigma_jR z(1)^2, is missing."),
    ):
        yield Cause(kind, message), np.array(weights) @ right.parts()
    for cross_term in (1, -1):
        message = f"{cross} has a sign that ignores those of z(-1) and z(1)."
        yield (
            Cause("cross_term_flipped", message),
            replace(right, z_hat=abs(right.z_hat) * [1, cross_term]).total(),
        )
    count = len(right.sigma)
    for pairs, message in (
        (np.eye(count), "The Delta_ij with i != j are missing."),
        ((1 + np.eye(count)) / 2, "Of Delta_ij and Delta_ji, only one is summed."),
    ):
        yield Cause("term_missing", message), replace(right, pairs=pairs).total()
    for i, ends in product(range(count), ([LEFT, RIGHT], [LEFT], [RIGHT])):
        sigma = right.sigma.copy()
        sigma[i, ends] = 0
        where = "" if len(ends) == 2 else f" at the {('left', 'right')[ends[0]]} end"
        message = (
            f"Term {i} of q, as `galerkin --matrices` lists its exponents, is not corrected{where}. mpsl "
            "corrects it even if its g has a zero of order two or more, which the paper's program skips."
        )
        yield Cause("term_missing", message), replace(right, sigma=sigma).total()


def _wrong_constants(right: _Formula, model: Model) -> Iterator[tuple[Cause, np.ndarray]]:
    for step, written in ((-1, "N"), (-0.5, "N + 1/2"), (0.5, "N + 3/2"), (1, "N + 2"), (-2, "N - 1")):
        for parity in (right.parity, -right.parity):
            message = f"The correction has {written} where the formula has N + 1"
            message += "." if parity == right.parity else ", and the other sign for (-1)^N."
            if right.base + step > 0:
                yield Cause("other_N", message), replace(right, base=right.base + step, parity=parity).total()
    message = (
        "It follows a misprint in the paper: beta_hat_i is beta_i - r_i - kappa_+, with the order r_i of "
        "the zero of g_i at the right end, and not l_i."
    )
    count = len(right.sigma)
    for shifts in product((0, 1, -1), repeat=count) if count <= _MOST_TERMS_TRIED else ():
        if any(shifts):
            yield Cause("misprint", message), _with_lower_beta(right, shifts, model.dirichlet[RIGHT]).total()


def _with_lower_beta(right: _Formula, shifts: tuple[int, ...], kappa: int) -> _Formula:
    """Return the formula with each β̂_i lowered by its shift, and the values of ĝ_i kept."""
    sigma, hats = right.sigma.copy(), right.hats.copy()
    for i, shift in enumerate(shifts):
        beta = hats[i, RIGHT]
        # Γ(1 - β) / Γ(β) gains this factor when β falls by 1, and loses its like when β rises.
        gammas = {0: 1, 1: -((1 - beta) ** 2), -1: -1 / beta**2}[shift]
        sigma[i] *= 2.0**shift
        if sigma[i, RIGHT]:
            sigma[i, RIGHT] *= gammas * (2 - beta + shift - kappa) / (2 - beta - kappa)
            hats[i, RIGHT] -= shift
    return replace(right, sigma=sigma, hats=hats)


def _wrong_ends(right: _Formula, model: Model, legendre: np.ndarray) -> Iterator[tuple[Cause, np.ndarray]]:
    def with_ends(kind: str, message: str, z_hat: np.ndarray) -> tuple[Cause, np.ndarray]:
        return Cause(kind, message), replace(right, z_hat=z_hat).total()

    yield with_ends("end_values", "z(-1) and z(1) are exchanged.", right.z_hat[:, ::-1])
    message = "z is not divided by 1 - x or 1 + x for the other end's Dirichlet condition, which halves it."
    yield with_ends("end_values", message, right.z_hat * 2.0 ** np.array(model.dirichlet[::-1]))
    if model.dirichlet[LEFT]:
        factor = Legendre([1, 1]) * (Legendre([1, -1]) if model.dirichlet[RIGHT] else 1)
        slopes = [(Legendre(z) // factor).deriv()(-1) for z in legendre]
        message = "It follows a misprint in the paper: z'(-1) is z_hat(-1), and not the slope of z_hat there."
        yield with_ends("misprint", message, np.column_stack([slopes, right.z_hat[:, RIGHT]]))
    R = galerkin_basis(model, legendre.shape[1] - 2, Float64(), as_printed=True).matrix()
    lengths = np.linalg.norm(np.linalg.lstsq(R, legendre.T, rcond=None)[0], axis=0)
    message = "The eigenvector has length 1, but should have the norm 1 in B."
    yield with_ends("normalisation", message, right.z_hat / lengths[:, None])


def _wrong_factors(right: _Formula, given: np.ndarray) -> Iterator[tuple[Cause, np.ndarray]]:
    """Fit one factor, which takes at least three values to mean anything."""
    parts = right.parts()
    for kind, what, part in (
        ("factor", "The correction", right.total()),
        ("factor", "The left end's term", parts[0]),
        ("cross_term_factor", "The cross term", parts[1]),
        ("factor", "The right end's term", parts[2]),
    ):
        excess = fitted_factor(given - right.total(), part)
        if len(given) > 2 and abs(excess) > _LEAST_FACTOR:
            yield (
                Cause(kind, f"{what} is {1 + excess:.4g} times what it should be."),
                right.total() + excess * part,
            )
