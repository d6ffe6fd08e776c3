"""Proved balls for the Galerkin eigenvalue λ^(N), its correction μ^(N), and what enrichment adds."""

from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from flint import arb

from mpsl.arithmetic.ball import Ball, certified_ball, enclosing_ball
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import InputError
from mpsl.galerkin.correction import Correction
from mpsl.galerkin.eigenpairs import eigenpairs_at
from mpsl.galerkin.enclosure import enclose_true_eigenvalues
from mpsl.galerkin.enclosure.lehmann import enclose_at_size
from mpsl.galerkin.enclosure.to_digits import enclose_to_digits
from mpsl.galerkin.enrichment.exponents import is_analytic
from mpsl.galerkin.enrichment.ritz import ritz_values
from mpsl.galerkin.enrichment.space import check_enriched_memory
from mpsl.galerkin.model import Model, model_of
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.results import GalerkinTable, estimated_order, estimated_powers
from mpsl.galerkin.retry import first_bits, shortfall, with_enough_precision
from mpsl.galerkin.series import GalerkinSeries
from mpsl.galerkin.size_limits import (
    MAX_SIZE,
    Sizes,
    check_enrichment,
    check_indices,
    check_memory,
    indices_for_sizes,
    is_several,
    parse_sizes,
)
from mpsl.output.progress import track
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, parse_indices

if TYPE_CHECKING:
    import mpmath


@stable_pickle
@dataclass(frozen=True)
class GalerkinRow:
    """Balls for λ_k^(N) and μ_k^(N) and, if it was asked for, one for the true eigenvalue λ_k.

    `lambda_enriched` holds Ritz value k of the enriched space, if that was asked for.
    """

    lambda_N: Ball
    mu_N: Ball
    enclosure: Ball | None = None
    lambda_enriched: Ball | None = None


@stable_pickle
@dataclass(frozen=True, repr=False)
class GalerkinSpectrum(GalerkinTable[GalerkinRow]):
    """Proved rows, looked up by k. If `size_is_chosen`, each enclosure has the `digits` too."""

    digits: int
    size_is_chosen: bool = False

    def to_mpmath(self) -> "list[tuple[mpmath.mpf, ...]]":
        """Return the rows of `to_numpy` with all the digits of their midpoints."""
        return [tuple(ball.to_mpmath() for ball in row) for row in self._numbers()]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {name: getattr(row, name).to_dict() for name in self._names()}
            | ({"lambda": row.enclosure.to_dict()} if row.enclosure else {})
            for row in self.values()
        ]
        return self._document({"digits": self.digits}, rows)

    def _sheet(self) -> Sheet:
        if self.size_is_chosen:
            functions = f" and {self.enrich} singular functions for each singular end" if self.enrich else ""
            above = [str(self.problem), f"Enclosed by the Galerkin method, with N = {self.N}{functions}."]
            claim = "These are the true eigenvalues. Every digit shown is proved, the last one rounded."
            return Sheet(["k", "lambda"], [[k, row.enclosure] for k, row in self.items()], above, [claim])
        header = ["k", *self._names()]
        rows: list[list[Any]] = [[k, *row] for k, row in zip(self, self._numbers(), strict=True)]
        below = ["Every digit shown is proved for the method at this N, the last one rounded."]
        enclosures = [row.enclosure for row in self.values() if row.enclosure]
        if enclosures:
            header += ["lambda_lower", "lambda_upper"]
            rows = [
                [*row, str(ball.lower), str(ball.upper)] for row, ball in zip(rows, enclosures, strict=True)
            ]
            below.append("The true eigenvalue is proved to lie between lambda_lower and lambda_upper.")
        else:
            below.append("These are not the true eigenvalues: `mpsl solve` proves those.")
        return Sheet(header, rows, self._heading(), below)


@overload
def solve_galerkin(
    problem: Problem | str | PathLike[str],
    N: int | None = ...,
    k: Indices | None = ...,
    digits: int = ...,
    *,
    enclose: bool = ...,
    enrich: int | None = ...,
    index_base: int = ...,
) -> GalerkinSpectrum: ...
@overload
def solve_galerkin(
    problem: Problem | str | PathLike[str],
    N: Sizes | None = ...,
    k: Indices | None = ...,
    digits: int = ...,
    *,
    enclose: bool = ...,
    enrich: int | None = ...,
    index_base: int = ...,
) -> GalerkinSpectrum | GalerkinSeries[GalerkinSpectrum]: ...
def solve_galerkin(
    problem: Problem | str | PathLike[str],
    N: Sizes | None = None,
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    enclose: bool = False,
    enrich: int | None = None,
    index_base: int = 1,
) -> GalerkinSpectrum | GalerkinSeries[GalerkinSpectrum]:
    """Prove eigenvalue k of the N × N Galerkin pencil, and the paper's correction of it.

    Each ball holds its number, with a radius of at most 10^-digits · max(|value|, 10^-digits). `enrich` = M
    adds the Ritz value with M singular functions for each end. None of these numbers is the true
    eigenvalue; `enclose` adds a ball that is proved to hold that, of a width that N and M decide.
    Without N, `enclose` chooses both, so that this ball has the digits too.

    Several N, such as [49, 99] or "50-400:50", give a mapping from each N to its result. `k` defaults to
    the first ten indices. What cannot be proved raises CertificationError.
    """
    digits, enrich = check_digits(digits), check_enrichment(enrich)
    if N is None:
        if not enclose:
            raise InputError(
                "give the size N (-N), or ask for the enclosure (--enclose), which can choose it"
            )
        if enrich is not None:
            raise InputError(
                "without N, the enclosure chooses the enrichment too; give N, or leave out enrich"
            )
        indices = check_indices(None, MAX_SIZE, index_base) if k is None else parse_indices(k, index_base)
        problem = as_problem(problem)
        return _Request(problem, model_of(problem), digits, int(index_base)).to_digits(indices)
    sizes = parse_sizes(N)
    wanted = indices_for_sizes(k, sizes, index_base)
    check_memory(sizes[-1], digits, copies=2 if enclose else 1)
    problem = as_problem(problem)
    request = _Request(problem, model_of(problem), digits, int(index_base))
    if enrich:
        check_enriched_memory(request.model, sizes[-1], enrich, first_bits(digits), enclose)
    if is_several(N):
        return GalerkinSeries({n: request.at(n, enrich, wanted[n], enclose) for n in track(sizes, "sizes")})
    return request.at(sizes[0], enrich, wanted[sizes[0]], enclose)


@dataclass(frozen=True)
class _Request:
    """Indices are counted from 1 here, and from `index_base` in what is returned."""

    problem: Problem
    model: Model
    digits: int
    index_base: int

    def at(self, N: int, M: int | None, indices: list[int], enclose: bool) -> GalerkinSpectrum:
        plain = self._plain(N, indices)
        ritz = {i: pair[0] for i, pair in plain.items()}
        true: dict[int, arb] = {}
        if M and not is_analytic(self.model):
            if enclose:
                ritz, true = enclose_at_size(self.model, N, M, ritz, self.digits)
            else:
                ritz = ritz_values(self.model, N, M, indices, self.digits)
        elif enclose:
            with working_precision(first_bits(self.digits)):
                true = enclose_true_eigenvalues(self.model, N, ritz, self.digits)
        return self._spectrum(N, M, plain, ritz, {i: enclosing_ball(x, self.digits) for i, x in true.items()})

    def to_digits(self, indices: list[int]) -> GalerkinSpectrum:
        found = enclose_to_digits(self.model, indices, self.digits)
        true = {i: certified_ball(x, self.digits) for i, x in found.true.items()}
        spectrum = self._spectrum(found.N, found.M, self._plain(found.N, indices), found.ritz, true)
        return replace(spectrum, size_is_chosen=True)

    def _plain(self, N: int, indices: list[int]) -> dict[int, tuple[arb, arb]]:
        def attempt(bits: int) -> tuple[dict[int, tuple[arb, arb]], float]:
            values = values_at(self.model, N, indices, bits)
            return values, max(shortfall(x, self.digits) for pair in values.values() for x in pair)

        return with_enough_precision(first_bits(self.digits), attempt)

    def _spectrum(
        self,
        N: int,
        M: int | None,
        plain: dict[int, tuple[arb, arb]],
        ritz: dict[int, arb],
        true: dict[int, Ball],
    ) -> GalerkinSpectrum:
        rows = {
            i - 1 + self.index_base: GalerkinRow(
                certified_ball(value, self.digits),
                certified_ball(mu, self.digits),
                true.get(i),
                None if M is None else certified_ball(ritz[i], self.digits),
            )
            for i, (value, mu) in plain.items()
        }
        order, powers = estimated_order(self.model), estimated_powers(self.model, M)
        return GalerkinSpectrum(
            self.problem, N, order, self.index_base, rows, self.digits, enrich=M, powers=powers
        )


def values_at(model: Model, N: int, indices: list[int], bits: int) -> dict[int, tuple[arb, arb]]:
    """Enclose λ^(N) and μ^(N) as well as `bits` allows, or raise Undecided."""
    pairs = eigenpairs_at(model, N, indices, bits)
    correction = Correction.of(model, N, Balls(bits))
    with working_precision(bits + 32):
        h = model.half_length()
        return {
            k: (pair.value / (h * h), (pair.value - correction(pair.legendre)) / (h * h))
            for k, pair in pairs.items()
        }
