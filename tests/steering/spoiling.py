"""Four ways to spoil whatever a function returns, and the means to put a spoilt function in its place."""

import dataclasses
import inspect
import sys
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, wraps
from importlib import import_module
from itertools import chain, islice

import numpy as np
from flint import arb, arb_poly, fmpz
from trusted_files import FILES, PROVING, is_steering

from mpsl.formulas.exact.algebra import add, multiply, number
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.roots import Root
from mpsl.shooting.cells.long_cell import LongCell
from mpsl.shooting.cells.taylor_cell import TaylorCell

SPOILS = ("drop", "shift", "duplicate", "reorder")
_OF_A_NUMBER = {
    "drop": lambda x: x * 0,
    "shift": lambda x: x + (1 if isinstance(x, int | fmpz) else x / 4 + type(x)(1) / 8),
    "duplicate": lambda x: x * 2,
    "reorder": lambda x: -x,
}
_OF_A_STREAM = {
    "drop": lambda items: islice(items, 1, None),
    "shift": lambda items: (spoilt(item, "shift") for item in items),
    "duplicate": lambda items: chain(list(islice(items, 1)) * 2, items),
    "reorder": lambda items: chain(list(islice(items, 3))[::-1], items),
}


def spoilt(value, spoil):
    """A list loses, moves, repeats or swaps entries. A number vanishes, moves, doubles or changes sign."""
    if isinstance(value, bool):
        return {"drop": False, "shift": not value, "duplicate": True}.get(spoil, value)
    if isinstance(value, int | float | Fraction | Decimal | fmpz):
        return _OF_A_NUMBER[spoil](value)
    if isinstance(value, arb):
        return _OF_A_NUMBER[spoil](value).mid()
    if isinstance(value, arb_poly):
        return arb_poly(spoilt(value.coeffs(), spoil))
    if isinstance(value, np.ndarray):
        return np.array(spoilt(list(value.T), spoil), value.dtype).T
    if isinstance(value, Root):
        f, low, high = value.parameters
        return (
            Root(f, high, high + (high - low)) if spoil == "shift" else Root(f, *spoilt((low, high), spoil))
        )
    if isinstance(value, TaylorCell) and spoil == "reorder":
        return LongCell(value.coefficients, value.bits)
    if isinstance(value, Expr):
        return (
            add(value, number(Fraction(1, 7)))
            if spoil == "shift"
            else multiply(number(spoilt(1, spoil)), value)
        )
    if isinstance(value, Iterator):
        return _OF_A_STREAM[spoil](value)
    if isinstance(value, list):
        return list(_OF_A_STREAM[spoil](iter(value)))
    if isinstance(value, dict):
        return dict(zip(value, spoilt(list(value.values()), spoil), strict=False))
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(spoilt(entry, spoil) for entry in value)
    if dataclasses.is_dataclass(value):
        given = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
        numbers = {name: spoilt(x, spoil) for name, x in given.items() if isinstance(x, int | float | arb)}
        return dataclasses.replace(value, **numbers)
    if inspect.isfunction(value):
        return lambda *arguments: spoilt(value(*arguments), spoil)
    return value


def steering_functions():
    """Give the owner and the key of each function of a steering file, and of each estimate elsewhere."""
    found = {}
    for name in (name for name in FILES if name.startswith(PROVING)):
        module = import_module(f"mpsl.{name}")
        classes = [c for c in vars(module).values() if inspect.isclass(c) and c.__module__ == module.__name__]
        for owner in (module, *classes):
            for key, member in vars(owner).items():
                function = _function_in(member)
                is_own = inspect.isfunction(function) and function.__module__ == module.__name__
                if is_own and function.__annotations__.get("return", ...) is None:
                    continue
                if is_own and not key.startswith("__") and (is_steering(name) or "estimated_" in key):
                    found[f"{name}.{function.__qualname__}"] = owner, key
    return found


def pass_results_through(change, owner, key, monkeypatch):
    """Make the function return `change` of its result, under every name that it was imported by."""
    member = vars(owner)[key]
    function = _function_in(member)
    changed = wraps(function)(lambda *arguments, **named: change(function(*arguments, **named)))
    if inspect.isclass(owner):
        wrapped = property(changed) if isinstance(member, property | cached_property) else changed
        monkeypatch.setattr(
            owner, key, staticmethod(changed) if isinstance(member, staticmethod) else wrapped
        )
        return
    for name, module in list(sys.modules.items()):
        if name.startswith("mpsl.") and vars(module).get(key) is member:
            monkeypatch.setattr(module, key, changed)


def _function_in(member):
    if isinstance(member, property):
        return member.fget
    if isinstance(member, cached_property):
        return member.func
    return member.__func__ if isinstance(member, staticmethod) else member
