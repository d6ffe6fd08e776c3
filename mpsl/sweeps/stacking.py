"""The tables of a sweep's members as one table, and a member's name in notes and errors."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

from mpsl.errors import MpslError
from mpsl.output.sheet import Sheet


def stacked(
    parameters: Sequence[str],
    values: Sequence[Sequence[str]],
    sheets: Sequence[Sheet],
    taken: Collection[str] = (),
) -> Sheet:
    """Put the tables below each other, with the parameters in front.

    What all members share is said once, and any other note names its members. A parameter with the
    name of a column, or a name in `taken`, is headed set_NAME.
    """
    own = max((sheet.header for sheet in sheets), key=len)
    header = [*(f"set_{name}" if name in own or name in taken else name for name in parameters), *own]
    rows = [
        (*texts, *row, *[None] * (len(own) - len(row)))
        for texts, sheet in zip(values, sheets, strict=True)
        for row in sheet.rows
    ]
    statements = [[line.split("; ") for line in sheet.above] for sheet in sheets]
    shared = set.intersection(*({part for line in lines for part in line} for lines in statements))
    above = ["; ".join(part for part in line if part in shared) for line in max(statements, key=len)]
    common = [line for line in sheets[0].below if all(line in sheet.below for sheet in sheets)]
    notes: dict[str, list[str]] = {}
    for texts, sheet, lines in zip(values, sheets, statements, strict=True):
        said = [f"{part}." for line in lines for part in line[1:] if part not in shared and " = " not in part]
        if said := said + [line for line in sheet.below if line not in common]:
            notes.setdefault(" ".join(said), []).append(place(parameters, texts))
    below = common + [f"At {'; '.join(at)}: {said}" for said, at in notes.items()]
    return Sheet(header, rows, list(filter(None, above)), below)


def place(parameters: Iterable[str], values: Iterable[str]) -> str:
    return ", ".join(f"{name} = {text:.40}" for name, text in zip(parameters, values, strict=True))


@contextmanager
def failing_at(parameters: Iterable[str], values: Iterable[str]) -> Iterator[None]:
    """Begin every error raised inside with the member that caused it."""
    try:
        yield
    except MpslError as error:
        raise type(error)(f"at {place(parameters, values)}: {error}") from error.__cause__
