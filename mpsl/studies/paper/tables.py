"""The paper's three tables as it prints them, beside the proved values.

The printed figures are from C. Magherini, "Weakly regular Sturm-Liouville problems: a corrected
spectral matrix method". They are only compared with; nothing is computed from them.
"""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files

from flint import arb

from mpsl.arithmetic.ball import EXACT, Ball
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem
from mpsl.studies.convergence import DELTA, study_convergence
from mpsl.studies.measurement import estimated_log10, scientific, to_places
from mpsl.studies.yardstick import ERROR_DIGITS, Yardstick

TABLES = {number: [f"paper-q{number}-{ends}" for ends in ("nd", "dn", "nn", "rr")] for number in (1, 2)}
CODES = ("MATSLISE2", "SLEDGE", "SLEIGN2")

_OPENING_DIGITS = 20
_OPENING_VALUES = {
    5: ("70.95684246381", "70.97934056277", "70.94410214688"),
    10: ("235.44749698614", "235.51215075034", "235.40992793209"),
    20: ("925.03586530831", "925.11877235794", "924.98715263138"),
}
_TABLE_INDICES = (5, 10, 20)


@stable_pickle
@dataclass(frozen=True)
class OpeningRow:
    """One code's value for `paper-intro`. `correct_digits` is -log10 of its relative error."""

    k: int
    code: str
    printed: str
    true: Ball
    correct_digits: float


@stable_pickle
@dataclass(frozen=True)
class TableRow:
    """One entry of a convergence table. `*_agrees` says that the printed value is correctly rounded."""

    problem: str
    N: int
    k: int
    predicted_order: float
    delta: Ball
    printed_delta: str
    delta_agrees: bool
    order: Ball | None
    printed_order: str | None
    order_agrees: bool | None


def opening_rows() -> list[OpeningRow]:
    yardstick = Yardstick(Problem.load("paper-intro"), list(_OPENING_VALUES), _OPENING_DIGITS)

    def row(k: int, code: str, printed: str) -> OpeningRow:
        error = yardstick.relative_error(lambda digits: arb(printed), N=0, k=k)
        return OpeningRow(k, code, printed, yardstick.eigenvalue(k), round(-estimated_log10(error), 1))

    return [
        row(k, *entry) for k, values in _OPENING_VALUES.items() for entry in zip(CODES, values, strict=True)
    ]


def table_rows(problem: str, sizes: Sequence[int]) -> list[TableRow]:
    """Recompute the block of one problem, for some or all of the paper's sizes."""
    lines = files(__package__).joinpath("printed_tables.csv").read_text(encoding="utf-8").splitlines()
    entries = csv.DictReader(line for line in lines if not line.startswith("#"))
    printed = {(int(each["N"]), int(each["k"])): each for each in entries if each["problem"] == problem}
    study = study_convergence(problem, sizes, _TABLE_INDICES)
    rows = []
    for row in study.rows:
        delta, order = printed[row.N, row.k]["delta"], printed[row.N, row.k]["order"] or None
        order_agrees = rounds_to(row.order, order) if row.order and order else None
        rows.append(
            TableRow(
                *(problem, row.N, row.k, study.predicted_order),
                *(row.delta, delta, rounds_to(row.delta, delta)),
                *(row.order, order, order_agrees),
            )
        )
    return rows


def rounds_to(ball: Ball, printed: str) -> bool:
    """Say whether all of the ball lies within half a unit of the last printed digit."""
    value = Decimal(printed)
    half_unit = EXACT.scaleb(5, int(value.as_tuple().exponent) - 1)
    return EXACT.subtract(value, half_unit) <= ball.lower and ball.upper <= EXACT.add(value, half_unit)


def opening_sheet(rows: Sequence[OpeningRow]) -> Sheet:
    header = ["k", "lambda", *(name for code in CODES for name in (code, f"{code}_digits"))]
    table: dict[int, list[Item]] = {row.k: [row.k, row.true] for row in rows}
    for row in rows:
        table[row.k] += [row.printed, to_places(row.correct_digits)]
    above = ["The opening table: paper-intro, the three codes as printed, and their correct digits."]
    return Sheet(header, list(table.values()), above)


def table_sheet(rows: Iterable[TableRow], title: str) -> Sheet:
    header = ["problem", "N", "k", DELTA, "printed_delta", "order", "printed_order", "predicted", "spoiled"]
    cells: list[list[Item]] = [
        [
            *(row.problem, row.N, row.k, scientific(row.delta, ERROR_DIGITS), row.printed_delta),
            *(row.order, row.printed_order, f"{row.predicted_order:g}", " and ".join(spoiled_parts(row))),
        ]
        for row in rows
    ]
    return Sheet(header, cells, [title])


def spoiled_parts(row: TableRow) -> list[str]:
    return [
        name for name, agrees in (("delta", row.delta_agrees), ("order", row.order_agrees)) if agrees is False
    ]
