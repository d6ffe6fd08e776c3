"""From a Grid to the column of each code, with an index and a claimed error for each value."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from mpsl.checking.entries import Choices, Column, Entry, unsettled
from mpsl.checking.groups import by_code
from mpsl.checking.imaginary import join_imaginary_parts
from mpsl.checking.index_labels import indices_from_labels, refuse_other_indices, with_stated_indices
from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.orientation import upright
from mpsl.checking.numbered_columns import by_numbered_columns
from mpsl.checking.roles import Roles
from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_COLUMNS, MAX_ROWS, Grid, check_size, skip_advice
from mpsl.number_files.lines import spans
from mpsl.number_files.numerals import Blank, Numeral
from mpsl.request import MAX_INDEX

# The balls in these columns of `mpsl galerkin` bound λ^(N) and μ^(N), and claim nothing about λ.
_GALERKIN_COLUMNS = ("lambda_N", "mu_N")


def find_columns(grid: Grid, choices: Choices) -> list[Column]:
    """Return each code's values, and add to the table's notes whatever was guessed or left out."""
    table, choices = with_stated_indices(join_imaginary_parts(upright(grid)), choices)
    check_size(len(table.rows), MAX_ROWS, "rows")
    if groups := by_numbered_columns(table, choices):
        own_choices = replace(choices, values=(), errors=())
    else:
        check_size(table.width, MAX_COLUMNS, "columns")
        groups, own_choices = by_code(table, choices.index), choices
    check_size(len(groups), MAX_COLUMNS, "codes")
    columns = []
    for label, own in groups:
        found = _columns(Roles(own, own_choices))
        if grid.doubts and not choices.values:
            is_named = found[0].name in table.names
            raise unsettled(grid.doubts[0], found[0].name if is_named else table.width)
        names = [f"{label} {column.name}" if len(found) > 1 else label for column in found]
        columns += [replace(c, name=name) for c, name in zip(found, names, strict=True)] if label else found
    grid.notes[:] = dict.fromkeys([*grid.notes, *_gaps(columns, choices.index_base)])
    return columns


def _gaps(columns: list[Column], index_base: int) -> Iterator[str]:
    """Remark on each code that lacks an index which another has."""
    every = {entry.k for column in columns for entry in column.entries}
    for column in columns:
        if lacking := sorted(every - {entry.k for entry in column.entries}):
            shown = ", ".join(spans([k - 1 + index_base for k in lacking])[:10])
            yield f"{column.name} has no value for k = {shown}, unlike another code; -k insists on them."


def _columns(roles: Roles) -> list[Column]:
    grid, choices, first = roles.grid, roles.choices, min(roles.values)
    stated = None if roles.index is None else _stated_indices(roles, roles.index)
    if stated is None and choices.index is None:
        stated = indices_from_labels(grid, first, choices.k is not None)
    base = choices.index_base if grid.index_base is None else grid.index_base
    indices = _indices(None if stated is None else [k + 1 - base for k in stated], len(grid.rows), choices)
    if choices.index is None:
        refuse_other_indices(grid, [k - 1 + base for k in indices], roles.index, first, choices.k is not None)
    return [
        Column(
            "lambda" if len(roles.values) == 1 and not roles.names[i] else roles.title(i),
            _entries(roles, i, indices),
            stated is not None or choices.k is not None,
        )
        for i in roles.values
    ]


def _stated_indices(roles: Roles, index: int) -> list[int]:
    found = []
    for cell, place in zip(roles.cells[index], roles.grid.places, strict=True):
        if not (isinstance(cell, Numeral) and cell.is_whole and 0 <= cell.value <= MAX_INDEX):
            text = str(cell.text if isinstance(cell, Blank) else cell or "")
            raise InputError(
                f"{place}: {repr(text[:40]) if text else 'an empty cell'} in {roles.title(index)!r:.40} is "
                f"no index, that is, no whole number from 0 to {MAX_INDEX}; if the column holds no indices, "
                f"give --index-column none{skip_advice(place, 'the line is no row')}"
            )
        found.append(int(cell.value))
    return found


def _indices(stated: list[int] | None, count: int, choices: Choices) -> list[int]:
    """Return the index of each row, counted from 1."""
    asked = choices.k
    if stated is None:
        if asked is not None and len(asked) != count:
            raise InputError(f"k names {len(asked)} indices, but there are {count} values; give one for each")
        return list(asked or range(1, count + 1))
    if max(stated) > MAX_INDEX:
        raise InputError(f"only the first {MAX_INDEX} eigenvalues can be computed; leave out the others")
    if absent := sorted(set(asked or ()) - set(stated)):
        raise InputError(
            f"no row has the index {absent[0] - 1 + choices.index_base}, which k names; "
            "add the row, or leave that index out of -k"
        )
    return stated


def _entries(roles: Roles, i: int, indices: list[int]) -> list[Entry]:
    asked, entries = set(roles.choices.k or ()), []
    for row, (k, place) in enumerate(zip(indices, roles.grid.places, strict=True)):
        if k in asked or (not asked and roles.cells[i][row] is not None):
            value = _number(roles, i, row) or Blank()
            entries.append(Entry(k, value, _claim(roles, value, i, row), place))
    if not entries:
        raise InputError(f"there are no values in {roles.title(i)!r:.40}; choose another with --column")
    return entries


def _number(roles: Roles, i: int, row: int) -> Numeral | Blank | None:
    cell, place = roles.cells[i][row], roles.grid.places[row]
    if isinstance(cell, str):
        others = [j for j in roles.codes if i not in (j, roles.claims.get(j))]
        others = [j for j in others if not any(isinstance(other, str) for other in roles.cells[j])]
        raise InputError(
            f"{place}: cannot read {cell!r:.50} in {roles.title(i)!r:.40} as a number; correct it"
            + skip_advice(place)
            + "".join(f", or check only --column {j + 1}" for j in others[:1])
        )
    return cell


def _claim(roles: Roles, value: Numeral | Blank, i: int, row: int) -> Fraction | None:
    if isinstance(value, Blank):
        return None
    if i in roles.claims and isinstance(claim := _number(roles, roles.claims[i], row), Numeral):
        said = vocabulary.words(roles.names[roles.claims[i]])
        is_relative = any(word in ("%", "rel", "relative") or word.startswith("relerr") for word in said)
        return abs(claim.exact) * (abs(value.exact) if is_relative else 1) / (100 if "%" in said else 1)
    return abs(value.radius.exact) if value.radius and roles.names[i] not in _GALERKIN_COLUMNS else None
