"""Which variables of a .mat or .npz file to load. The others may be large, and are only listed."""

from collections.abc import Collection, Mapping
from typing import Any

from mpsl.checking.layouts.documents import LONGER_THAN_A_CODE
from mpsl.checking.layouts.vocabulary import is_index, names_errors, names_functions, names_values
from mpsl.number_files.grid import MAX_ROWS
from mpsl.number_files.matlab import Workspace

_WIDEST_TABLE = 3  # an index, a value and an error


def needed(variables: Mapping[str, Any], chosen: Collection[str], unread: list[str]) -> dict[str, Any]:
    """Return the variables that could hold eigenvalues, or the `chosen` ones. Add the others to `unread`."""
    if isinstance(variables, Workspace):
        unread += ["(a MATLAB object)"] * variables.has_objects
        shapes = {name: tuple(n for n in shape if n != 1) for name, shape in variables.shapes.items()}
    else:
        shapes = {name: getattr(x, "shape", ()) for name, x in variables.items()}
    picked = [name for name in shapes if name in chosen]
    named = picked or [name for name in shapes if name == "D" or names_values(name)]
    lengths = [max(shapes[name]) for name in named if shapes[name]]
    longest = LONGER_THAN_A_CODE * (max(lengths, default=MAX_ROWS) + 1)
    found = {}
    for name, shape in shapes.items():
        is_matrix = len(shape) > 1 and (name in ("U", "V") or min(shape) > _WIDEST_TABLE)
        is_other = lengths and (picked or is_matrix or names_functions(name))
        is_possible = max(shape, default=0) <= longest and len(shape) < 3 and not is_other
        if name in named or names_errors(name) or is_index(name) or is_possible:
            found[name] = _reduced(variables[name], chosen, unread, len(shapes) == 1)
    unread += [name for name in shapes if found.get(name) is None]
    return {name: x for name, x in found.items() if x is not None}


def _reduced(x: Any, chosen: Collection[str], unread: list[str], is_alone: bool) -> Any:
    """Return the diagonal of a diagonal matrix, and None for a square one that is plainly no table."""
    if isinstance(x, dict):
        return needed(x, chosen, unread)
    if isinstance(x, list):
        return [_reduced(item, chosen, unread, True) for item in x]
    if isinstance(x, str) or x.ndim != 2 or not 1 < len(x) == len(x.T) or x.dtype.kind not in "iufc":
        return x
    if (x != 0).sum() == (x.diagonal() != 0).sum():
        return x.diagonal() if is_alone or (x.diagonal() != 1).any() else None
    first = x.real[:, 0]
    is_indexed = len(x) <= _WIDEST_TABLE and (first % 1 == 0).all() and first[0] < first[1]
    return x if is_alone or is_indexed else None
