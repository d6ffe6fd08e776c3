"""Save random tables as people and programs do: python tools/random_data.py --count 2000

Each must give the points that were saved, or a refusal. Anything else is printed as misread.
"""

import argparse
import json
import random
import sys
import tempfile
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mpsl import InputError, Problem

NAMES = [("V", "r"), ("V", "x"), ("c", "z"), ("rho", "z"), ("R", "r"), ("U", "t")]
TITLES = [
    "Potential curve",
    "HF, 6-31G basis",
    "Table 3",
    "Run 12 of 2024-03-01",
    "1D model",
    "mass 1.0 - 1.0",
    "V data",
    "12 points",
    "scale = 2.5",
]
FOOTERS = ["end", "Total 55.5", "[9 rows x 2 columns]", "Source: own measurements", "-1 0 0 0 0 0 0"]


class Sample(NamedTuple):
    function: str
    variable: str
    points: list[tuple[Decimal, Decimal]]


class Saved(NamedTuple):
    """`source` is a file's bytes or a Python object. `options` are those that its author would add."""

    source: Any
    options: dict[str, Any]


def random_sample(rng: random.Random) -> Sample:
    """Whole numbers from 0 and monotone values are common, since they are the easiest to misread."""
    count, step = rng.choice([2, 3, 3, 4, 5, 8, 12]), Decimal(rng.choice(["1", "1", "0.5", "0.125", "250"]))
    xs = [step * rng.choice([0, 0, 1, 2, -3])]
    for _ in range(count - 1):
        xs.append(xs[-1] + step * rng.choice([1, 1, 1, 1, 2]))
    unit = Decimal(rng.choice(["1", "1", "0.001", "0.25", "1.5e-7", "1000.5"]))
    ys = [unit * n for n in rng.sample(range(-20, 2000), count)]
    if rng.random() < 0.6:
        ys.sort(reverse=rng.random() < 0.3)
    ys[0] = Decimal(1) if rng.random() < 0.15 else ys[0]
    return Sample(*rng.choice(NAMES), list(zip(xs, ys, strict=True))[:: rng.choice([1, 1, 1, -1])])


def _spelling(rng: random.Random) -> Any:
    return rng.choice(
        [
            lambda v: format(v.normalize(), "f"),
            lambda v: repr(float(v)),
            lambda v: f"{v:.10f}",
            lambda v: f"{float(v):.12e}",
            lambda v: f"{float(v):+.12E}".replace("E", "D"),
            lambda v: repr(float(v)).replace("-", "−"),
        ]
    )


def _table(sample: Sample, rng: random.Random) -> tuple[list[str], list[list[Any]], dict[str, Any]]:
    """Return names, rows and options. Only a header or an option can say that the values come first."""
    f, v = sample.function, sample.variable
    names = [
        rng.choice([v, v, f"{v} (m)", f"{v}_m", f"{v}/Å", "distance"]),
        rng.choice([f, f"{f}_eV", f"{f}({v})"]),
    ]
    names[1] = rng.choice([names[1], names[1], "energy", f"{f} [eV]"])
    columns = [list(column) for column in zip(*sample.points, strict=True)]
    if rng.random() < 0.3:
        names.append(rng.choice([f"d{f}", "error", "weight"]))
        columns.append([Decimal(i * i + 1) / 4 for i in range(len(sample.points))])
    order = rng.sample(range(len(names)), len(names)) if rng.random() < 0.4 else list(range(len(names)))
    chosen = rng.choice([None, None, [order.index(0) + 1, order.index(1) + 1], names[:2]])
    rows = [list(row) for row in zip(*(columns[i] for i in order), strict=True)]
    return [names[i] for i in order], rows, {"data_columns": {f: chosen}} if chosen else {}


def _is_x_first(sample: Sample, rows: list[list[Any]]) -> bool:
    return [tuple(row[:2]) for row in rows] == sample.points


def _positions(options: dict[str, Any], names: list[str], sample: Sample) -> list[int]:
    return [c if isinstance(c, int) else names.index(c) + 1 for c in options["data_columns"][sample.function]]


def as_text(sample: Sample, rng: random.Random) -> Saved:
    names, rows, options = _table(sample, rng)
    delimiter, spell = rng.choice([",", ",", ", ", ";", "\t", " ", "   ", " | "]), _spelling(rng)
    header = rng.choice(["names", "names", "comment", "quoted", "labels", "units", "pandas", "none"])
    while header == "pandas" and delimiter.isspace() and "." not in spell(Decimal(1)):
        spell = _spelling(rng)  # "0 1" above numbers like 0.5 and 2 is a point, as typed by hand
    mark = "," if delimiter in ";\t" and rng.random() < 0.4 else "."
    cells = [[spell(value).replace(".", mark) for value in row] for row in rows]
    if header in ("pandas", "none") and not _is_x_first(sample, rows):
        header = "names"
    if header in ("pandas", "none", "labels") and options:
        options["data_columns"] = {sample.function: _positions(options, names, sample)}
    if header == "pandas":
        names = [str(i) for i in range(len(names))]
    if header in ("names", "quoted", "pandas") and rng.random() < 0.4:
        if _is_x_first(sample, rows) and header != "pandas" and rng.random() < 0.5:
            names[0] = ""  # x is the index
        elif not options:
            names, start = ["", *names], rng.choice([0, 0, 1])
            cells = [[str(i), *row] for i, row in enumerate(cells, start)]
    if header == "labels":
        cells = [
            [f"{name.split()[0]}={cell}" for name, cell in zip(names, row, strict=True)] for row in cells
        ]
    above = {
        "comment": ["# " + rng.choice(["", "columns: "]) + delimiter.join(names)],
        "quoted": [delimiter.join(f'"{name}"' for name in names)],
        "units": [delimiter.join(names), delimiter.join(["a.u."] * len(names))],
        "labels": [],
        "none": [],
    }.get(header, [delimiter.join(names)])
    if rng.random() < 0.3:
        above[:0] = [rng.choice(["", "# "]) + rng.choice(TITLES), *[""] * rng.randrange(2)]
    body = [delimiter.join(row) for row in cells]
    if rng.random() < 0.15:
        body.insert(rng.randrange(1, len(body)), rng.choice(["", "# 0.5 7", "# checked"]))
    below = [rng.choice(FOOTERS)] * (rng.random() < 0.2)
    if rng.random() < 0.25:
        options["data_lines"] = {sample.function: f"{len(above) + 1}-{len(above) + len(body)}"}
    text = rng.choice(["\n", "\r\n"]).join([*above, *body, *below, ""])
    return Saved(text.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])), options)


def as_object(sample: Sample, rng: random.Random) -> Saved:
    names, rows, options = _table(sample, rng)
    rows = [[float(value) for value in row] for row in rows]
    columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    by_row = {name: dict(enumerate(column)) for name, column in columns.items()}
    records = [dict(zip(names, row, strict=True)) for row in rows]
    points = [(float(x), float(y)) for x, y in sample.points]
    xs, ys = map(list, zip(*points, strict=True))
    named = [columns, by_row, records, {"columns": names, "data": rows}, {"unit": "eV", "table": records}]
    bare = [points, [xs, ys], dict(points), [dict(enumerate(xs)), dict(enumerate(ys))]]
    source, options = rng.choice([(rng.choice(named), options), (rng.choice(bare), {})])
    if rng.random() < 0.4:
        is_sorted = rng.random() < 0.3 and not options and source not in bare
        return Saved(json.dumps(source, indent=rng.choice([None, 2]), sort_keys=is_sorted).encode(), options)
    others = [(xs, ys), np.array(points), np.array([xs, ys]), zip(xs, ys, strict=True)]
    return Saved(source, options) if rng.random() < 0.7 else Saved(rng.choice(others), {})


def outcome(seed: int, folder: Path) -> tuple[str, str]:
    """Return "read", "refused" or "misread", and what was given."""
    rng = random.Random(seed)
    sample = random_sample(rng)
    source, options = (as_text if rng.random() < 0.75 else as_object)(sample, rng)
    given = f"seed {seed}: {sample.function}({sample.variable}) from {source!r} with {options}"
    if isinstance(source, bytes):
        (folder / "table").write_bytes(source)
        source = folder / "table"
    try:  # with extrapolation, no misreading is caught just by leaving the data
        problem = Problem(
            q=f"{sample.function}({sample.variable})",
            data={sample.function: source},
            interpolate="step",
            extrapolate="constant",
            **options,
        )
    except InputError as error:
        return "refused", f"{given}: {error}"
    found = list(zip(*(map(Fraction, c) for c in problem.to_dict()["data"][sample.function]), strict=True))
    is_right = found == sorted((Fraction(x), Fraction(y)) for x, y in sample.points)
    return "read" if is_right else "misread", f"{given}: {problem}"


def campaign(seeds: range) -> tuple[Counter[str], list[str]]:
    """Return the number of each outcome, and the cases that were misread."""
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [outcome(seed, Path(folder)) for seed in seeds]
    return Counter(kind for kind, _ in outcomes), [case for kind, case in outcomes if kind == "misread"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000, help="how many tables")
    arguments = parser.parse_args()
    counts, misread = campaign(range(arguments.first, arguments.first + arguments.count))
    print(*misread, ", ".join(f"{counts[kind]} {kind}" for kind in ("read", "refused", "misread")), sep="\n")
    sys.exit(bool(misread))


if __name__ == "__main__":
    main()
