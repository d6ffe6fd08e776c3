"""What the paper says in words, each turned into a test on proved errors."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mpsl.arithmetic.ball import EXACT, Ball
from mpsl.pickles import stable_pickle
from mpsl.studies.comparison import estimated_fitted_order
from mpsl.studies.measurement import estimated_log10, exceeds
from mpsl.studies.paper.experiments import FIGURE_INDEX, Experiment
from mpsl.studies.paper.tables import OpeningRow, TableRow
from mpsl.studies.rows import CorrectionRow

HOLDS, MOSTLY, FAILS = "holds", "mostly holds", "fails"

_MOST_EXCEPTIONS = 0.05
_ORDER_TOLERANCE = 0.05
_CLAIMED_MU_ORDERS = {"paper-q2-nd": 7, "paper-q2-rr": 5}
_CODES_TOLERANCE_DIGITS = 13


@stable_pickle
@dataclass(frozen=True)
class Claim:
    """A claim holds if no case is an exception, and mostly holds if at most one in twenty is."""

    name: str
    statement: str
    verdict: str
    evidence: str
    cases: int
    exceptions: tuple[str, ...]


def judge_claims(
    opening: Sequence[OpeningRow], tables: Sequence[TableRow], experiments: Sequence[Experiment]
) -> tuple[Claim, ...]:
    corrected = [each for each in experiments if each.figure == 1]
    extrapolated = {
        _place(each, row): (row, row.rho_error)
        for each in experiments
        for row in (*each.by_size, *each.by_index, *each.extra)
        if row.rho_error is not None
    }
    return (
        _codes_fall_short(opening),
        _orders_match_theorem(tables),
        _two_digits_gained(corrected),
        _better_than_doubling(corrected),
        *map(_order_of_mu, corrected),
        _richardson_helps_from_threshold(extrapolated),
        _richardson_harms_below_threshold(extrapolated),
        _correction_beats_richardson(extrapolated),
    )


def _claim(name: str, statement: str, outcomes: Mapping[str, bool], evidence: str) -> Claim:
    exceptions = tuple(case for case, passed in outcomes.items() if not passed)
    verdict = (
        HOLDS if not exceptions else MOSTLY if len(exceptions) <= _MOST_EXCEPTIONS * len(outcomes) else FAILS
    )
    return Claim(name, statement, verdict, evidence, len(outcomes), exceptions)


def _place(experiment: Experiment, row: CorrectionRow) -> str:
    return f"{experiment.problem}, N = {row.N}, k = {row.k}"


def _estimated_gain(before: Ball, after: Ball) -> float:
    """Return the digits by which the second error is smaller."""
    return estimated_log10(before) - estimated_log10(after)


def _least(gains: Mapping[str, float]) -> str:
    place = min(gains, key=gains.__getitem__)
    return f"The least gain is {gains[place]:.2f} digits ({place})."


def _codes_fall_short(rows: Sequence[OpeningRow]) -> Claim:
    digits = {f"{row.code}, k = {row.k}": row.correct_digits for row in rows}
    return _claim(
        "codes-fall-short",
        "The three established codes miss their tolerance of 1e-13 on the opening problem.",
        {case: count < _CODES_TOLERANCE_DIGITS for case, count in digits.items()},
        f"Their values have {min(digits.values()):.1f} to {max(digits.values()):.1f} correct digits.",
    )


def _orders_match_theorem(rows: Sequence[TableRow]) -> Claim:
    gaps = {
        f"{row.problem}, N = {row.N}, k = {row.k}": abs(float(row.order) - row.predicted_order)
        for row in rows
        if row.order is not None
    }
    worst = max(gaps, key=gaps.__getitem__)
    return _claim(
        "orders-match-theorem",
        f"The observed orders are those of the convergence theorem (taken as: within {_ORDER_TOLERANCE}).",
        {case: gap <= _ORDER_TOLERANCE for case, gap in gaps.items()},
        f"The largest difference is {gaps[worst]:.3f} ({worst}).",
    )


def _two_digits_gained(experiments: Sequence[Experiment]) -> Claim:
    rows = {_place(each, row): row for each in experiments for row in each.by_index}
    last = experiments[0].by_index[-1]
    return _claim(
        "two-digits-gained",
        f"At N = {last.N} the correction gains more than two digits for k ≤ {last.k}.",
        {case: row.lambda_error.lower > EXACT.scaleb(row.mu_error.upper, 2) for case, row in rows.items()},
        _least({case: _estimated_gain(row.lambda_error, row.mu_error) for case, row in rows.items()}),
    )


def _better_than_doubling(experiments: Sequence[Experiment]) -> Claim:
    pairs = {
        _place(each, row): (doubled.lambda_error, row.mu_error)
        for each in experiments
        for row, doubled in zip(each.by_size, each.extra, strict=True)
    }
    return _claim(
        "better-than-doubling",
        f"For k = {FIGURE_INDEX}, mu at N is more accurate than lambda at 2N.",
        {case: exceeds(*pair) for case, pair in pairs.items()},
        _least({case: _estimated_gain(*pair) for case, pair in pairs.items()}),
    )


def _order_of_mu(experiment: Experiment) -> Claim:
    claimed, rows = _CLAIMED_MU_ORDERS[experiment.problem], experiment.by_size
    fitted = estimated_fitted_order(rows, "mu_error", FIGURE_INDEX)
    return _claim(
        f"mu-order-near-{claimed}",
        f"On {experiment.problem} the order of mu is near {claimed} (taken as: it rounds to that).",
        {experiment.problem: fitted is not None and round(fitted) == claimed},
        f"The fit for k = {FIGURE_INDEX} over N = {rows[0].N} to {rows[-1].N} gives {fitted}.",
    )


def _richardson_helps_from_threshold(points: Mapping[str, tuple[CorrectionRow, Ball]]) -> Claim:
    above = {case: (row, rho) for case, (row, rho) in points.items() if 4 * row.k + 1 <= row.N}
    outcomes = {case: exceeds(row.lambda_error, rho) for case, (row, rho) in above.items()}
    evidence = _least({case: _estimated_gain(row.lambda_error, rho) for case, (row, rho) in above.items()})
    spared = max(
        (above[case][0].N - 4 * above[case][0].k for case in above if not outcomes[case]), default=None
    )
    if spared is not None:
        evidence += f" No exception has N above 4k + {spared}."
    statement = "From N = 4k + 1 on, Richardson's rho is more accurate than lambda."
    return _claim("richardson-helps-from-4k+1", statement, outcomes, evidence)


def _richardson_harms_below_threshold(points: Mapping[str, tuple[CorrectionRow, Ball]]) -> Claim:
    below = {case: (row, rho) for case, (row, rho) in points.items() if 4 * row.k + 1 > row.N}
    losses = {case: _estimated_gain(rho, row.lambda_error) for case, (row, rho) in below.items()}
    worst = max(losses, key=losses.__getitem__)
    harmed = sum(exceeds(rho, row.lambda_error) for row, rho in below.values())
    return _claim(
        "richardson-harms-below-4k+1",
        "Below N = 4k + 1, rho can be far worse than lambda (taken as: by two digits somewhere).",
        {"the worst point": losses[worst] > 2},
        f"It is worse at {harmed} of {len(below)} points, by up to {losses[worst]:.1f} digits ({worst}).",
    )


def _correction_beats_richardson(points: Mapping[str, tuple[CorrectionRow, Ball]]) -> Claim:
    gains = [_estimated_gain(rho, row.mu_error) for row, rho in points.values() if 4 * row.k + 1 <= row.N]
    return _claim(
        "correction-beats-richardson",
        "The corrected mu is more accurate than Richardson's rho.",
        {case: exceeds(rho, row.mu_error) for case, (row, rho) in points.items()},
        f"Where N ≥ 4k + 1, the median advantage of mu is {statistics.median(gains):.1f} digits.",
    )
