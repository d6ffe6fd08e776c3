"""Which column of a table is x, and which holds the values.

Every column with a digit in it is taken, or is the cause of a refusal, unless the user chooses two.
"""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from mpsl.errors import InputError
from mpsl.number_files.numerals import is_blank

_COORDINATE = re.compile(
    r"[xXrRzZt]s?|(?i:depth|distance|dist|position|pos|radius|height|altitude|time|coordinate|length)"
)
_UNIT = re.compile(r"[(\[].{0,100}?[)\]]|/.*| in .*")
_MOST_LISTED = 10


class Wanted(NamedTuple):
    """The name of the function, the names in its argument, and the columns that the user chose."""

    function: str
    variables: Set[str]
    columns: tuple[str, str] | None


@dataclass(frozen=True)
class Columns:
    """`cells[i]` is column i, and `places` says where each row is. Each header has a name for each column.

    The column `index` may hold mere row numbers. Unless `is_ordered`, the order of the columns says nothing.
    """

    cells: Sequence[Sequence[Any]]
    places: Sequence[str]
    headers: Sequence[Sequence[str]] = ()
    index: int | None = None
    is_ordered: bool = True


class Choice(NamedTuple):
    """The positions of x and of the values, from 0, and the name of each column."""

    x: int
    values: int
    names: Sequence[str]


def choose_columns(table: Columns, wanted: Wanted) -> Choice:
    names = _header(table, wanted)
    if wanted.columns:
        x, values = (_position(choice, names) for choice in wanted.columns)
        if x == values:
            raise InputError("x and the values cannot be the same column")
        return Choice(x, values, names)
    roles = [_role(name, wanted) for name in names]
    used = [i for i in range(len(names)) if roles[i] == "function" or _holds_data(table, i)]
    if len(used) == 3 and table.index in used and _numbers_the_rows(table, names, roles):
        used.remove(table.index)
    if len(used) < 2:
        raise InputError("it must have two columns, x and the value")
    if len(used) > 2:
        raise _too_many(table, names, used, roles, wanted)
    first, second = used[::-1] if table.index == used[1] else used
    if first == table.index and not roles[first] and counts_up(table.cells[first]):
        raise InputError(
            f"{_called(first, names)} could be x, or only number the rows; if it is x, give "
            + _option(wanted, first, second)
        )
    is_straight = _is_x_first(roles[first], roles[second], table.is_ordered)
    if is_straight is None:
        raise InputError(
            f"x could be {_called(first, names)} or {_called(second, names)}; give "
            f"{_option(wanted, first, second)} or {_option(wanted, second, first)}"
        )
    return Choice(first, second, names) if is_straight else Choice(second, first, names)


def _called(position: int, names: Sequence[str]) -> str:
    return f"column {position + 1}" + (f" ({names[position]:.30})" if names[position] else "")


def read_back(choice: Choice) -> tuple[str, str]:
    """Return what to call the two columns that were taken."""
    return _called(choice.x, choice.names), _called(choice.values, choice.names)


def _header(table: Columns, wanted: Wanted) -> Sequence[str]:
    """Of a title, the names and their units, take the line that names what is looked for."""

    def hits(names: Sequence[str]) -> tuple[int, int]:
        chosen = sum(bool(_named(choice, names)) for choice in wanted.columns or () if not choice.isdigit())
        return chosen, len({_role(name, wanted) for name in names} - {""})

    return max(table.headers, key=hits, default=[""] * len(table.cells))


def _role(name: str, wanted: Wanted) -> str:
    """Return "function", "variable" or "coordinate" if the name of a column says so, as V_eV and r/Å do."""
    tokens = re.findall(r"\w+(?:\.\w+)*", _UNIT.sub(" ", name))
    words = {word for token in tokens for word in (token, token.partition("_")[0])}
    for spelt in (str, str.casefold):  # R may be the function of r
        for role, own in (("function", {wanted.function}), ("variable", wanted.variables)):
            if set(map(spelt, words)) & set(map(spelt, own)):
                return role
    return "coordinate" if any(map(_COORDINATE.fullmatch, words)) else ""


def is_sure_header(names: Sequence[str], wanted: Wanted) -> bool:
    """Say whether these name x or the values, as a title like "V data" would not."""
    roles = [_role(name, wanted) for name in names]
    return "variable" in roles or "coordinate" in roles or "function" in roles[1:]


def _is_x_first(first: str, second: str, is_ordered: bool) -> bool | None:
    """Decide from the roles of two columns, or return None if either could be x."""
    match first, second:
        case ("function", "variable" | "coordinate") | ("", "variable"):
            return False
        case ("function", _) | (_, "variable") | ("", "coordinate"):
            return None
    return True if first or second or is_ordered else None


def _holds_data(table: Columns, position: int) -> bool:
    """Words are no data if they are the same in every row, as labels are, or follow all the numbers."""

    def has_numbers(cells: Sequence[Any]) -> bool:
        return any(not isinstance(c, str) or re.search("[0-9]", c) or (c and is_blank(c)) for c in cells)

    own = table.cells[position]
    return has_numbers(own) or (len(set(own)) > 1 and any(map(has_numbers, table.cells[position + 1 :])))


def _numbers_the_rows(table: Columns, names: Sequence[str], roles: Sequence[str]) -> bool:
    """Say whether the index is pandas' or R's row numbers. It might just as well be x."""
    assert table.index is not None
    cells = table.cells[table.index]
    if roles[table.index] or not all(str(cell).isdecimal() for cell in cells):
        return False
    is_bare_array = [name for name in names if name.isdigit()] == ["0", "1"] and counts_up(cells)
    return is_bare_array or "variable" in roles or "coordinate" in roles


def counts_up(cells: Sequence[Any]) -> bool:
    return any(all(str(cell) == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def _named(choice: str, names: Sequence[str]) -> list[int]:
    """Return the columns of that name, or failing that of that name without its unit or in another case."""
    bare = [_UNIT.sub("", name).strip() for name in names]
    for own, spellings in ((choice, names), (choice, bare), (choice.casefold(), map(str.casefold, bare))):
        if found := [i for i, spelling in enumerate(spellings) if spelling == own]:
            return found
    return []


def _position(choice: str, names: Sequence[str]) -> int:
    if re.fullmatch("[0-9]{1,9}", choice):
        if not 1 <= int(choice) <= len(names):
            raise InputError(f"there is no column {choice}: they count from 1 to {len(names)}")
        return int(choice) - 1
    found = _named(choice, names)
    if len(found) == 1:
        return found[0]
    cause = "several columns are" if found else "no column is"
    known = _listed(range(len(names)), names) if any(names) else "the columns have no names"
    raise InputError(f"{cause} called {choice!r:.40} ({known}); give its position, from 1")


def _too_many(
    table: Columns, names: Sequence[str], used: list[int], roles: Sequence[str], wanted: Wanted
) -> InputError:
    likely = [table.index] if table.index in used else used
    x = next((i for i in used if roles[i] == "variable"), likely[0])
    others = [i for i in used if i != x]
    values = next((i for i in others if roles[i] == "function"), others[0])
    choice = _option(wanted, x, values)
    if not any(names) and counts_up(table.cells[x]) and len(others) > 1:
        choice += f" or, if column {x + 1} only numbers the rows, {_option(wanted, *others[:2])}"
    turn = ", or save each point as a row" * (len(table.places) < len(used) and not any(names))
    return InputError(
        f"it must have two columns, x and the value, but has {len(used)}"
        + (f" ({_listed(used, names)})" if any(names) else "")
        + f"; choose them, as in {choice}{turn}"
    )


def _listed(positions: Sequence[int], names: Sequence[str]) -> str:
    shown = [f"{i + 1} is {names[i] or 'unnamed':.30}" for i in positions[:_MOST_LISTED]]
    return ", ".join(shown + ["..."] * (len(positions) > _MOST_LISTED))


def _option(wanted: Wanted, x: int, values: int) -> str:
    return f"--data-columns {wanted.function}={x + 1},{values + 1}"
