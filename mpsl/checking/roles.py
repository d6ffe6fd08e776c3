"""The roles of a table's columns: the index, each code's values, and the errors that it claims."""

import re
from collections.abc import Sequence
from itertools import pairwise

from mpsl.checking import resemblance
from mpsl.checking.entries import Choices, position_of, position_of_index, unsettled
from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.remarks import holds_a_decimal
from mpsl.errors import InputError
from mpsl.number_files.grid import Field, Grid, are_integers, counts_up, estimated_values, rises
from mpsl.number_files.numerals import Blank, Numeral


class Roles:
    """The positions of the `index`, of the `values` to judge, and of the errors that each `claims`."""

    def __init__(self, grid: Grid, choices: Choices) -> None:
        self.grid, self.choices, self.names = grid, choices, grid.all_names
        self.cells = [grid.column(i) for i in range(grid.width)]
        self.values = list(dict.fromkeys(position_of(choice, grid) for choice in choices.values))
        self.codes: list[int] = []  # the columns of values, chosen or not
        self.errors = list(dict.fromkeys(position_of(choice, grid) for choice in choices.errors))
        self.free = [
            i for i in range(grid.width) if i not in self.values + self.errors and self._is_numeric(i)
        ]
        self.index = self._take_index()
        self.free = [i for i in self.free if not self._is_row_number(i, self.index is not None)]
        values, errors = self._values_and_errors()
        self.claims, self.values = self._pair(values, errors), values

    def title(self, i: int) -> str:
        return self.names[i] or f"column {i + 1}"

    def _is_numeric(self, i: int) -> bool:
        """Say whether the column could be a code's, even one that failed in every row."""
        cells, name = self.cells[i], self.names[i]
        if all(cell is None for cell in cells):
            return False
        if any(isinstance(cell, Numeral) for cell in cells) or vocabulary.names_values(name):
            return True
        texts = [cell for cell in cells if isinstance(cell, str)]
        if texts:  # numbers in a form that cannot be read must not pass for labels
            numeric = all(re.match(r"\W?[0-9]+[.,][0-9]", text) for text in texts)
            return numeric and not vocabulary.names_bookkeeping(name)
        failed = any(isinstance(cell, Blank) and cell.text for cell in cells)
        return len(self.cells) == 1 or ((failed or bool(name)) and not vocabulary.names_bookkeeping(name))

    def _could_be_a_code(self, i: int, codes: list[int]) -> bool:
        """Say whether nothing but a name that a code might have keeps this column from being judged."""
        cells, name = self.cells[i], self.names[i]
        is_disowned = self.choices.index is not None and name in ("k", "K", "id")
        if vocabulary.MEASURE.occur_in(name) or is_disowned:
            return False
        if texts := [cell for cell in cells if isinstance(cell, str)]:
            is_remark = vocabulary.names_bookkeeping(name) or vocabulary.CODE.occur_in(name)
            if len(distinct := set(texts)) > 1:  # a parameter that changes with each row is none
                distinct = {text.replace("=", " ") for text in distinct}
            if (len(distinct) > 1 or not vocabulary.CODE.occur_in(name)) and any(
                map(holds_a_decimal, distinct)
            ):
                return True
            return not is_remark and all(map(vocabulary.reports_fault, texts))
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
        index = self._guess_index() if choice is None else position_of_index(choice, self.grid)
        if index in self.values + self.errors:
            raise InputError(f"{self.title(index)!r} cannot be the index column and hold values too")
        self.free = [i for i in self.free if i != index]
        return index

    def _guess_index(self) -> int | None:
        ranks = {i: vocabulary.index_rank(self.names[i]) for i in self.free}
        named = sorted((rank, i) for i, rank in ranks.items() if rank is not None)
        if named:
            return named[0][1]
        if len(self.free) + len(self.values) < 2 or not self.free:
            return None
        first = self.free[0]
        possible = [
            i for i in self.free if not vocabulary.has_role(self.names[i]) and not self._is_row_number(i)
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
                f"the whole numbers in {self.title(first)} may be indices or eigenvalues; "
                f"give --index-column {first + 1} or --index-column none"
            )
        return first

    def _has_named_decimals(self, i: int) -> bool:
        """Say whether the column has a name, and holds 2.0 where an index would be 2."""
        return bool(self.names[i]) and any(map(_is_decimal, self.cells[i]))

    def _looks_like_errors(self, i: int, j: int) -> bool:
        values = estimated_values(self.cells[i])
        grows = len(values) > 1 and rises(values)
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
            return vocabulary.names_bookkeeping(self.names[i])
        return self._is_constant(i) and (i > self.free[0] or not all(map(self._is_constant, self.free)))

    def _is_constant(self, i: int) -> bool:
        return len(self.cells[i]) > 1 and len(set(self.cells[i])) == 1 and self._is_whole(i)

    def _is_a_count(self, i: int) -> bool:
        return self._is_constant(i) or (
            vocabulary.EFFORT.occur_in(self.names[i]) and are_integers(self.cells[i])
        )

    def _values_and_errors(self) -> tuple[list[int], list[int]]:
        if len(self.cells) == 1 and self.free:
            return self.free, []
        errors = [i for i in self.free if vocabulary.names_errors(self.names[i])]
        aside = [i for i in self.free if i not in errors and self._is_bookkeeping(i)]
        values = [i for i in self.free if i not in errors + aside]
        # Whatever its name, a column that is close to a code's values is one too.
        others = [i for i in errors + aside if not self._is_a_count(i)]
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
        texts = [i for i in range(len(self.cells)) if not self._is_numeric(i)]
        for i in sorted(aside + texts + (values if self.values else [])):
            if values and not self.values and self._could_be_a_code(i, values):
                raise unsettled(f"the column {self.title(i)!r:.40}", values[0] + 1)
            if i not in self.values and (i not in texts or (self.names[i] and any(self.cells[i]))):
                self.grid.notes.append(
                    f"The column {self.title(i)!r:.40} is not checked; --column selects it."
                )
        if not values and not self.values:
            raise InputError("no column holds eigenvalues; give its name or position with --column")
        self.codes = sorted(values + self.values)
        return self.values or values, self.errors or errors

    def _pair(self, values: list[int], errors: list[int]) -> dict[int, int]:
        """Map each code to its errors: by the user's order, else by name, else the nearest on the left."""
        if self.errors and len(errors) == len(values):
            return dict(zip(values, errors, strict=True))
        claims: dict[int, int] = {}
        for i in errors:
            named = [j for j in self.codes if _mentions(self.names[i].casefold(), self.names[j].casefold())]
            nearest = max((j for j in self.codes if j < i), default=self.codes[0])
            owner = max(named, key=lambda j: len(self.names[j]), default=nearest)
            if claims.setdefault(owner, i) != i:
                self.grid.notes.append(
                    f"The column {self.title(i)!r:.40} is not checked; --error-column selects it."
                )
        return claims


def _mentions(name: str, code: str) -> bool:
    return bool(code) and code in name and set(vocabulary.words(code)) <= set(vocabulary.words(name))


def _is_decimal(cell: Field) -> bool:
    return isinstance(cell, Numeral) and not cell.is_integer
