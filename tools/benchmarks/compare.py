"""mpsl's side of each row in this checkout and in another, in CPU time."""

from pathlib import Path

from benchmarks.child import WorkFailed, measured
from benchmarks.rows import Row

NOISE = 1.1
LEAST_TURNS, MOST_TURNS = 2, 5


def print_comparison(rows: dict[int, Row], other: Path) -> bool:
    """Say whether every row ran here, and none was slower than there."""
    print(f"| | Work | Here | In {other.name} | Ratio | Turns | Verdict |\n|---|---|---|---|---|---|---|")
    verdicts = []
    for number, row in rows.items():
        cells, is_fine = _compared(number, row, other)
        print(f"| {number} | {row.work} | {' | '.join(cells)} |", flush=True)
        verdicts.append(is_fine)
    return all(verdicts)


def _compared(number: int, row: Row, other: Path) -> tuple[list[str], bool]:
    """Noise only adds time, so each side's best turn counts. A row that looks slower gets more turns."""
    here: list[float] = []
    there: list[float] = []
    for turn in range(1, MOST_TURNS + 1):
        try:
            here.append(measured("cpu", number))
            there.append(measured("cpu", number, other))
        except WorkFailed as error:
            ran_here = len(here) == turn
            verdict = f"fails there: {error}" if ran_here else f"**fails here**: {error}"
            return [f"{min(here):.3g} s" if here else "", "", "", "", verdict], ran_here
        ratio = min(here) / min(there)
        if ratio <= NOISE and (row.is_heavy or turn >= LEAST_TURNS):
            break
    verdict = "**slower**" if ratio > NOISE else "faster" if ratio < 1 / NOISE else "the same"
    return [f"{min(here):.3g} s", f"{min(there):.3g} s", f"{ratio:.3g}", str(turn), verdict], ratio <= NOISE
