"""The one part on which an eigenfunction has to be computed.

Beyond a barrier there may be other wells, or an end that adds negative energy. If they have no
eigenvalue in the window, they only add zeros: the slope at the cut is positive, as for a barrier alone.
"""

from dataclasses import replace

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Equation, Section
from mpsl.formulas.expression import Expr
from mpsl.shooting.counting.counter import quiet_count
from mpsl.shooting.counting.partition import GapChooser, Partition
from mpsl.shooting.ends.boundary import DIRICHLET, NEUMANN, Boundary, barrier_cut
from mpsl.shooting.ends.domain import Part, domain_of
from mpsl.shooting.modes.steer_support import SupportChooser
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.window import Window


def support_of(
    equation: Equation, phase: WkbPhase, parity: int, window: Window, bits: int, points: list[Expr]
) -> Part:
    """Return a part that carries the eigenfunction, and reaches well beyond its wells and the points."""
    chooser = SupportChooser(phase, window, bits, points)
    domain = with_parity(equation, domain_of(equation, window, chooser.cuts, equation.symmetric), parity)
    if equation.coupling or equation.is_indefinite or not chooser.is_worth_a_survey():
        return domain
    return support_in(domain, chooser.gap_chooser(domain), bits)


def with_parity(equation: Equation, domain: Part, parity: int) -> Part:
    """Give a halved domain the condition at its midpoint. `parity` is 1 for an even y, and -1 for an odd."""
    if not domain.mirrored == equation.symmetric == bool(parity):
        raise AssertionError("the domain of an eigenfunction is halved exactly if the problem is symmetric")
    if not domain.mirrored:
        return domain
    return replace(domain, right=Boundary((NEUMANN if parity > 0 else DIRICHLET,)), mirrored=False)


def support_in(domain: Part, choose: GapChooser, bits: int) -> Part:
    """Return the one part between the chosen gaps that can hold an eigenvalue of the window."""
    if domain.cosine or any(isinstance(s, Section) and s.piece.w_sign < 0 for s in domain.sections):
        raise AssertionError("the mass beyond a barrier has no bound on a ring, or where w is negative")
    parts = Partition(domain, choose).parts
    if len(parts) == 1:
        return parts[0]
    counts = [quiet_count(part, bits) for part in parts]
    if counts.count(None) != 1:
        raise Undecided("the eigenfunction is not confined to one part")
    i = counts.index(None)
    left, right = (sum(filter(None, others)) for others in (counts[:i], counts[i + 1 :]))
    return replace(
        parts[i],
        left=barrier_cut(left) if i else parts[i].left,
        right=barrier_cut(right) if counts[i + 1 :] else parts[i].right,
    )
