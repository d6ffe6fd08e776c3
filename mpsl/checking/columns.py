"""The roles of a Grid's columns: the index, each code's values, and the errors that it claims."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from mpsl.checking import resemblance
from mpsl.checking.entries import Choices, Column, Entry, position_of, unsettled
from mpsl.checking.groups import by_code
from mpsl.checking.imaginary import join_imaginary_parts
from mpsl.checking.index_labels import indices_from_labels, refuse_other_indices, with_stated_indices
from mpsl.checking.numbered_columns import by_numbered_columns
from mpsl.checking.orientation import upright
from mpsl.errors import InputError
from mpsl.number_files import column_names
from mpsl.number_files.grid import (
    MAX_COLUMNS,
    MAX_ROWS,
    Field,
    Grid,
    check_size,
    counts_up,
    estimated_values,
    skip_advice,
)
from mpsl.number_files.lines import spans
from mpsl.number_files.numerals import Blank, Numeral
from mpsl.number_files.remarks import holds_a_decimal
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
        found = _Roles(own, own_choices).columns()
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


class _Roles:
    def __init__(self, grid: Grid, choices: Choices) -> None:
        self.grid, self.choices, self.names = grid, choices, grid.all_names
        self.cells = [grid.column(i) for i in range(grid.width)]
        self.values = list(dict.fromkeys(position_of(choice, grid) for choice in choices.values))
        self.codes: list[int] = []  # the columns of values, chosen or not
        self.errors = list(dict.fromkeys(position_of(choice, grid) for choice in choices.errors))
        self.free = [
            i for i in range(grid.width) if i not in self.values + self.errors and self._is_numeric(i)
        ]

    def columns(self) -> list[Column]:
        index = self._take_index()
        self.free = [i for i in self.free if not self._is_row_number(i, index is not None)]
        values, errors = self._values_and_errors()
        claims = self._pair(values, errors)
        is_open = self.choices.index is None
        if index is None and is_open and self.choices.k is None:
            self._refuse_lost_index(values)
        stated = None if index is None else self._stated_indices(index)
        if index is None and is_open:
            stated = indices_from_labels(self.grid, min(values), self.choices.k is not None)
        base = self.choices.index_base if self.grid.index_base is None else self.grid.index_base
        indices = self._indices(None if stated is None else [k + 1 - base for k in stated])
        if is_open:
            refuse_other_indices(self.grid, [k - 1 + base for k in indices], index, min(values))
        return [self._column(i, claims.get(i), indices, stated is not None, len(values) == 1) for i in values]

    def _refuse_lost_index(self, values: list[int]) -> None:
        for i in self.free:
            rises = all(a < b for a, b in pairwise(estimated_values(self.cells[i])))
            if (
                i < min(values)
                and self._is_whole(i)
                and rises
                and not self._is_bookkeeping(i)
                and not self._resembles(i, values)
            ):
                raise InputError(
                    f"the whole numbers in {self._title(i)!r:.40} may be the indices; "
                    f"give --index-column {i + 1} or --index-column none"
                )

    def _title(self, i: int) -> str:
        return self.names[i] or f"column {i + 1}"

    def _is_numeric(self, i: int) -> bool:
        """Say whether the column could be a code's, even one that failed in every row."""
        cells, name = self.cells[i], self.names[i]
        if all(cell is None for cell in cells):
            return False
        if any(isinstance(cell, Numeral) for cell in cells) or column_names.names_values(name):
            return True
        texts = [cell for cell in cells if isinstance(cell, str)]
        if texts:  # numbers in a form that cannot be read must not pass for labels
            numeric = all(re.match(r"\W?[0-9]+[.,][0-9]", text) for text in texts)
            return numeric and not column_names.names_bookkeeping(name)
        failed = any(isinstance(cell, Blank) and cell.text for cell in cells)
        return len(self.cells) == 1 or ((failed or bool(name)) and not column_names.names_bookkeeping(name))

    def _could_be_a_code(self, i: int, codes: list[int]) -> bool:
        """Say whether nothing but a name that a code might have keeps this column from being judged."""
        cells, name = self.cells[i], self.names[i]
        is_disowned = self.choices.index is not None and name in ("k", "K", "id")
        if column_names.MEASURE.occur_in(name) or is_disowned:
            return False
        if texts := [cell for cell in cells if isinstance(cell, str)]:
            is_remark = column_names.names_bookkeeping(name) or column_names.CODE.occur_in(name)
            if len(distinct := set(texts)) > 1:  # a parameter that changes with each row is none
                distinct = {text.replace("=", " ") for text in distinct}
            if (len(distinct) > 1 or not column_names.CODE.occur_in(name)) and any(
                map(holds_a_decimal, distinct)
            ):
                return True
            return not is_remark and all(map(column_names.reports_fault, texts))
        if not name and isinstance(constant := cells[0], Numeral):  # a flag or a size, unlike -999.0
            is_flag = constant.is_integer and constant.value > 0 and not re.fullmatch("9{2,}", str(constant))
            is_zero = not constant.value and (constant.is_integer or i > codes[0])  # 0.0 may be an error
            return not (is_flag or is_zero)
        if not (values := estimated_values(cells)) or self._is_whole(i):
            return False
        is_setting = len(cells) > 1 and len(set(values)) == 1
        return not is_setting and not any(resemblance.is_small_beside(cells, self.cells[j]) for j in codes)

    def _is_whole(self, i: int) -> bool:
        numbers = [cell for cell in self.cells[i] if isinstance(cell, Numeral)]
        return bool(numbers) and all(number.is_whole for number in numbers)

    def _resembles(self, i: int, others: Sequence[int]) -> bool:
        return any(resemblance.are_alike(self.cells[i], self.cells[j]) for j in others if j != i)

    def _take_index(self) -> int | None:
        choice = self.choices.index
        if choice is None:
            index = self._guess_index()
        else:
            index = None if str(choice).casefold() == "none" else position_of(choice, self.grid)
        if index in self.values + self.errors:
            raise InputError(f"{self._title(index)!r} cannot be the index column and hold values too")
        self.free = [i for i in self.free if i != index]
        return index

    def _guess_index(self) -> int | None:
        ranks = {i: column_names.index_rank(self.names[i]) for i in self.free}
        named = sorted((rank, i) for i, rank in ranks.items() if rank is not None)
        if named:
            return named[0][1]
        if len(self.free) + len(self.values) < 2 or not self.free:
            return None
        first = self.free[0]
        possible = [
            i for i in self.free if not column_names.has_role(self.names[i]) and not self._is_row_number(i)
        ]
        counting = [
            i for i in possible if counts_up(self.cells[i]) and (i == first or len(self.cells[i]) > 1)
        ]
        if counting and not self._has_named_decimals(counting[0]):
            return counting[0]
        if counting:
            first = counting[0]
        elif first not in possible or not self._is_whole(first) or first > min(self.values, default=first):
            return None
        rest = [i for i in self.free + self.values if i != first]
        if self._resembles(first, rest) and self.names[first]:
            return None
        if (
            self._has_named_decimals(first)
            or self._resembles(first, rest)
            or all(self._looks_like_errors(i, first) for i in rest)
        ):
            raise InputError(
                f"the whole numbers in {self._title(first)} may be indices or eigenvalues; "
                f"give --index-column {first + 1} or --index-column none"
            )
        return first

    def _has_named_decimals(self, i: int) -> bool:
        """Say whether the column has a name, and holds 2.0 where an index would be 2."""
        return bool(self.names[i]) and any(map(_is_decimal, self.cells[i]))

    def _looks_like_errors(self, i: int, j: int) -> bool:
        values = estimated_values(self.cells[i])
        grows = len(values) > 1 and all(a < b for a, b in pairwise(values))
        return (
            not self.names[i]
            and not grows
            and max(resemblance.ratios(self.cells[i], self.cells[j]), default=1) < 1e-4
        )

    def _is_row_number(self, i: int, has_index: bool = False) -> bool:
        """Say whether this is the nameless count that pandas and R put before the named columns."""
        is_count = counts_up(self.cells[0]) or (has_index and not any(map(_is_decimal, self.cells[0])))
        return i == 0 and not self.names[0] and any(self.names) and is_count

    def _is_bookkeeping(self, i: int) -> bool:
        """Say whether the column is named like a timing, say, or is a nameless flag that never changes."""
        if self.names[i]:
            return column_names.names_bookkeeping(self.names[i])
        return self._is_constant(i) and (i > self.free[0] or not all(map(self._is_constant, self.free)))

    def _is_constant(self, i: int) -> bool:
        return len(self.cells[i]) > 1 and len(set(self.cells[i])) == 1 and self._is_whole(i)

    def _counts_effort(self, i: int) -> bool:
        return (
            column_names.EFFORT.occur_in(self.names[i])
            and self._is_whole(i)
            and not self._has_named_decimals(i)
        )

    def _values_and_errors(self) -> tuple[list[int], list[int]]:
        if len(self.cells) == 1 and self.free:
            return self.free, []
        errors = [i for i in self.free if column_names.names_errors(self.names[i])]
        aside = [i for i in self.free if i not in errors and self._is_bookkeeping(i)]
        values = [i for i in self.free if i not in errors + aside]
        # Whatever its name, a column that is close to a code's values is one too.
        others = [i for i in errors + aside if not (self._counts_effort(i) or self._is_constant(i))]
        values = sorted(values + [i for i in others if self._resembles(i, values + self.values)])
        errors, aside = ([i for i in group if i not in values] for group in (errors, aside))
        everyone = sorted(values + self.values)
        for before, i in pairwise(everyone):
            if (
                i in values
                and not self.names[i]
                and before not in errors
                and resemblance.is_small_beside(self.cells[i], self.cells[before])
            ):
                values.remove(i)
                errors.append(i)
                self.grid.notes.append(
                    f"Column {i + 1} is read as the claimed errors of column {before + 1}; "
                    "--column overrides that."
                )
        if not self.values:
            for i in sorted(aside + [i for i in range(len(self.cells)) if not self._is_numeric(i)]):
                if values and self._could_be_a_code(i, values):
                    raise unsettled(f"the column {self._title(i)!r:.40}", values[0] + 1)
        texts = [
            i
            for i in range(len(self.cells))
            if self.names[i] and not self._is_numeric(i) and any(self.cells[i])
        ]
        self.grid.notes += [
            f"The column {self._title(i)!r:.40} is not checked; --column selects it."
            for i in sorted(aside + texts + (values if self.values else []))
            if i not in self.values
        ]
        if not values and not self.values:
            raise InputError("no column holds eigenvalues; name one with --column")
        self.codes = sorted(values + self.values)
        return self.values or values, self.errors or errors

    def _pair(self, values: list[int], errors: list[int]) -> dict[int, int]:
        """Map each code to its errors: by the user's order, else by name, else the nearest on the left."""
        if self.errors and len(errors) == len(values):
            return dict(zip(values, errors, strict=True))
        claims: dict[int, int] = {}
        for i in errors:
            name = self.names[i].casefold()
            named = [
                j for j in self.codes if self.names[j] and self._mentions(name, self.names[j].casefold())
            ]
            nearest = max((j for j in self.codes if j < i), default=self.codes[0])
            owner = max(named, key=lambda j: len(self.names[j]), default=nearest)
            if claims.setdefault(owner, i) != i:
                self.grid.notes.append(
                    f"The column {self._title(i)!r:.40} is not checked; --error-column selects it."
                )
        return claims

    @staticmethod
    def _mentions(name: str, code: str) -> bool:
        return code in name and set(column_names.words(code)) <= set(column_names.words(name))

    def _indices(self, stated: list[int] | None) -> list[int]:
        count, asked = len(self.grid.rows), self.choices.k
        if stated is None:
            if asked is not None and len(asked) != count:
                raise InputError(
                    f"k names {len(asked)} indices, but there are {count} values; give one for each"
                )
            return list(asked or range(1, count + 1))
        if max(stated) > MAX_INDEX:
            raise InputError(f"only the first {MAX_INDEX} eigenvalues can be computed")
        if absent := sorted(set(asked or ()) - set(stated)):
            raise InputError(
                f"no row has the index {absent[0] - 1 + self.choices.index_base}, which k names; "
                "add the row, or leave that index out of -k"
            )
        return stated

    def _stated_indices(self, index: int) -> list[int]:
        found = []
        for cell, place in zip(self.cells[index], self.grid.places, strict=True):
            if not (isinstance(cell, Numeral) and cell.is_whole and 0 <= cell.value <= MAX_INDEX):
                raise InputError(
                    f"{place}: {_shown(cell)} in {self._title(index)!r:.40} is no index, that is, no whole "
                    f"number from 0 to {MAX_INDEX}; if the column holds no indices, give --index-column none"
                    + skip_advice(place, "the line is no row")
                )
            found.append(int(cell.value))
        return found

    def _column(
        self, i: int, claims: int | None, indices: list[int], are_stated: bool, alone: bool
    ) -> Column:
        wanted = set(self.choices.k or indices)
        entries = []
        for row, (k, place) in enumerate(zip(indices, self.grid.places, strict=True)):
            value = self._number(i, row) if k in wanted else None
            if value is None and k in wanted and self.choices.k:
                value = Blank()
            if value is not None:
                entries.append(Entry(k, value, self._claim(value, i, claims, row), place))
        if not entries:
            raise InputError(f"there are no values in {self._title(i)!r:.40}")
        name = "lambda" if alone and not self.names[i] else self._title(i)
        return Column(name, entries, are_stated or self.choices.k is not None)

    def _number(self, i: int, row: int) -> Numeral | Blank | None:
        cell = self.cells[i][row]
        if isinstance(cell, str):
            others = [j for j in self.codes if not any(isinstance(other, str) for other in self.cells[j])]
            raise InputError(
                f"{self.grid.places[row]}: cannot read {cell!r:.50} in {self._title(i)!r:.40} as a number; "
                f"correct it{skip_advice(self.grid.places[row])}"
                + "".join(f", or check only --column {j + 1}" for j in others[:1])
            )
        return cell

    def _claim(self, value: Numeral | Blank, i: int, claims: int | None, row: int) -> Fraction | None:
        if isinstance(value, Blank):
            return None
        claim = None if claims is None else self._number(claims, row)
        if claims is not None and isinstance(claim, Numeral):
            name = self.names[claims]
            scale = (
                abs(value.exact)
                if any(w == "%" or w.startswith("rel") for w in column_names.words(name))
                else 1
            )
            return abs(claim.exact) * scale / (100 if "%" in name else 1)
        return abs(value.radius.exact) if value.radius and self.names[i] not in _GALERKIN_COLUMNS else None


def _is_decimal(cell: Field) -> bool:
    return isinstance(cell, Numeral) and not cell.is_integer


def _shown(cell: Field) -> str:
    if isinstance(cell, Blank):
        cell = cell.text
    return f"{str(cell)!r:.40}" if cell else "an empty cell"
