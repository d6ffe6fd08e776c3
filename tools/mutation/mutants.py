"""Finding the bounds in a source file, and the ways to make each one smaller.

A bound is a radius given to `Disc`, `arb` or `plus_minus`, the rest of an expansion, what `.upper()` is
taken of, or what is stored, passed or returned under a name such as `error` or `residual`. A mutant halves
a bound, or drops one term of a sum or a maximum in it. Local names are followed to their definitions.
"""

import ast
import copy
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_NAME_OF_A_BOUND = re.compile(
    r"(^|_)(errors?|residual|rest|remainder|tails|drift|blur|dropped|rounding|overflow|bounds?|envelope|radius"
    r"|integrals|size_of)(_|$)"
)
_BOUND_ARGUMENTS = {"arb": {1}, "Interval": {1}, "Step": {1, 2, 3}}
_INCREASING = {"upper", "sqrt", "exp", "expm1", "cosh", "sinh", "max", "sum"}
HALVE, DROP, HIT = "_mutant_halved", "_mutant_dropped", "_mutant_hit"


@dataclass(frozen=True)
class Mutant:
    """`place` holds the first line and column of an expression, and its last."""

    path: Path
    function: str
    place: tuple[int, int, int, int]
    change: str
    text: str

    def __str__(self) -> str:
        return f"{self.function}: {'halve' if self.change == HALVE else 'drop'} {self.text}"


def mutants_in(paths: list[Path]) -> list[Mutant]:
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    arguments = defaultdict(set, _BOUND_ARGUMENTS)
    for name, parameters in (pair for tree in trees.values() for pair in _signatures(tree)):
        arguments[name] = arguments[name] | {
            i for i, one in enumerate(parameters) if _NAME_OF_A_BOUND.search(one)
        }
    found = {}
    for path, tree in trees.items():
        for name, function in _functions(tree):
            bounds = list(_bounds(function, arguments | {"cls": arguments[name.split(".")[0]]}))
            changes = [(HALVE, bound) for bound in bounds]
            changes += [(DROP, term) for bound in bounds for term in _terms(bound, function, set())]
            changes += [(DROP, term) for term in _added_to_bounds(function)]
            for change, node in changes:
                if "estimated_" not in name + (text := ast.unparse(node)):
                    found[path, _place(node), change] = Mutant(path, name, _place(node), change, text)
    return [found[key] for key in sorted(found)]


def wrapped(tree: ast.Module, calls: dict[tuple[int, int, int, int], tuple[str, int]]) -> ast.Module:
    """Return the tree with the expression e at each place turned into the call `name(e, number)`."""

    class Wrapper(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            self.generic_visit(node)
            if isinstance(node, ast.expr) and (call := calls.get(_place(node))):
                return ast.Call(ast.Name(call[0], ast.Load()), [node, ast.Constant(call[1])], [])
            return node

    return ast.fix_missing_locations(Wrapper().visit(copy.deepcopy(tree)))


def _place(node: ast.expr) -> tuple[int, int, int, int]:
    return node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0


def _functions(scope: ast.Module | ast.ClassDef, prefix: str = "") -> Iterator[tuple[str, ast.FunctionDef]]:
    for node in scope.body:
        if isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from _functions(node, f"{prefix}{node.name}.")


def _name(node: ast.AST) -> str:
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _signatures(tree: ast.Module) -> Iterator[tuple[str, list[str]]]:
    """Yield the names by which functions and classes are called, with their parameters."""
    for name, function in _functions(tree):
        called = name.removesuffix(".__init__").rpartition(".")[2]
        yield called, [one.arg for one in function.args.args if one.arg not in ("self", "cls")]
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name, [_name(field.target) for field in node.body if isinstance(field, ast.AnnAssign)]


def _added_to_bounds(function: ast.FunctionDef) -> Iterator[ast.expr]:
    for node in ast.walk(function):
        is_sum = isinstance(node, ast.AugAssign) and isinstance(node.op, ast.Add)
        if is_sum and _NAME_OF_A_BOUND.search(f"{_name(node.target)}_{function.name}"):
            yield node.value


def _assignments(function: ast.FunctionDef) -> Iterator[tuple[ast.expr, ast.expr]]:
    for node in ast.walk(function):
        if isinstance(node, ast.Assign):
            target, value = node.targets[0], node.value
            is_parallel = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            yield from zip(target.elts, value.elts, strict=False) if is_parallel else [(target, value)]


def _is_arithmetic(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) or (isinstance(node, ast.Call) and _name(node.func) in _INCREASING)


def _bounds(function: ast.FunctionDef, arguments: dict[str, set[int]]) -> Iterator[ast.expr]:
    named = [value for target, value in _assignments(function) if _NAME_OF_A_BOUND.search(_name(target))]
    for node in ast.walk(function):
        if isinstance(node, ast.Call):
            given = [e for i, e in enumerate(node.args) if i in arguments.get(_name(node.func), ())]
            if _name(node.func) in ("Disc", "arb", "plus_minus"):
                yield from (e for e in given if isinstance(e, ast.Name | ast.Attribute | ast.Call))
            yield from (e.body for e in given if isinstance(e, ast.Lambda))
            named += given + ([node.func.value] if _name(node.func) == "upper" else [])
        elif isinstance(node, ast.FunctionDef) and _NAME_OF_A_BOUND.search(node.name):
            named += [one.value for one in node.body if isinstance(one, ast.Return) and one.value]
    while named:
        match e := named.pop():
            case ast.Tuple(entries) | ast.List(entries):
                named += entries
            case ast.ListComp(entry) | ast.GeneratorExp(entry):
                named.append(entry)
            case _ if _is_arithmetic(e) and _name(getattr(e, "func", e)) != "upper":  # that is found above
                yield e


def _terms(node: ast.expr, function: ast.FunctionDef, followed: set[str]) -> Iterator[ast.expr]:
    """Yield the terms of each sum and maximum with which the expression rises."""
    terms: list[ast.expr] = []
    factors: list[ast.expr] = []
    match node:
        case ast.BinOp(left, ast.Add(), right):
            factors = [e for e in (left, right) if isinstance(e, ast.BinOp) and isinstance(e.op, ast.Add)]
            terms = [e for e in (left, right) if e not in factors]
        case ast.BinOp(left, ast.Mult(), right):
            factors = [left, right]
        case ast.BinOp(left, ast.Div() | ast.FloorDiv() | ast.Pow() | ast.RShift()):
            factors = [left]
        case ast.Call(ast.Attribute(receiver, "max"), [other]):
            terms = [receiver, other]
        case ast.Call(ast.Name("sum"), [many, start]) if not isinstance(start, ast.Call):
            terms = [start]
            factors = [many]
        case ast.Call(ast.Attribute(receiver, name)) if name in _INCREASING:
            factors = [receiver]
        case ast.Name(name) if name not in followed:
            followed.add(name)
            factors = [value for target, value in _assignments(function) if _name(target) == name]
            added = (
                n for n in ast.walk(function) if isinstance(n, ast.AugAssign) and _name(n.target) == name
            )
            terms = [n.value for n in added if isinstance(n.op, ast.Add)]
    yield from terms
    for part in terms + factors:
        yield from _terms(part, function, followed)
