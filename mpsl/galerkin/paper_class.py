"""The class of problems that the paper's Galerkin method covers."""

import os

from mpsl.equation.equation import Piece, Term
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import show
from mpsl.formulas.expression import ONE, ZERO
from mpsl.problem.problem import Problem, as_problem, equation_of

_UNIT = (Term(ONE, ZERO, ZERO),)


def paper_piece(problem: Problem | str | os.PathLike[str], command: str) -> Piece:
    """Return the problem's only piece, or tell the user of `command` why `solve` is needed."""
    equation = equation_of(as_problem(problem))
    pieces = equation.pieces
    if any(equation.open_ends):
        reason = "the method needs a finite interval with regular ends"
    elif equation.eigenvalue.is_root:
        reason = f"the method needs an equation that is linear in lambda, not in {equation.eigenvalue.raised}"
    elif equation.eigenvalue.falls:
        reason = "the method needs eigenvalues that rise"
    elif equation.coupling or equation.jumps:
        reason = "the method needs separated conditions, and no delta or mass"
    elif any(piece.inverse_p != _UNIT or piece.w != _UNIT for piece in pieces):
        reason = "the method needs p = w = 1"
    elif len(pieces) > 1:
        reason = f"q has a break point at x = {show(pieces[0].b)}"
    elif any(term.rough for term in pieces[0].q):
        reason = "q is not a sum of terms g(x)/((b-x)^beta (x-a)^gamma) with each g analytic at the ends"
    else:
        return pieces[0]
    raise UnsupportedError(
        f"this problem lies outside the paper's class, which `{command}` covers: {reason}. Use `mpsl solve`"
    )
