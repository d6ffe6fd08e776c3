"""Integrals of products: exact for the polynomials of each panel, and bounded for all that they miss."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq

from mpsl.arithmetic.bounds import plus_minus
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import Expr
from mpsl.output.progress import track
from mpsl.shooting.integrals.caps import Cap
from mpsl.shooting.integrals.kernel import Factor, Integrand, Kernel, Y
from mpsl.shooting.integrals.layers import Family
from mpsl.shooting.integrals.mesh import Mesh
from mpsl.shooting.integrals.node_values import NodeValues
from mpsl.shooting.integrals.panels import Panel, PanelPlan
from mpsl.shooting.integrals.solutions import Polynomials
from mpsl.shooting.integrals.steer_accuracy import Effort


class Integrals(NamedTuple):
    """`values` has a row for each row of an integrand. `estimated_sizes` are about the integrals of |.|."""

    values: list[list[arb]]
    estimated_sizes: list[list[arb]]


class _AtPoint(NamedTuple):
    values: list[arb]
    estimated_sizes: list[arb]


def integrate(
    families: Sequence[Family], integrands: Sequence[Integrand], effort: Effort, only_squares: bool = False
) -> tuple[list[Integrals], dict[Family, NodeValues]]:
    """Enclose the integrals, with a scale of its own for each state.

    `only_squares` steers: it says that only the products of a state with itself have to be sharp.
    """
    mesh = Mesh(families, integrands, effort, only_squares)
    nodes = {family: NodeValues(mesh, family) for family in families}
    sums = {integrand: _Sum(integrand) for integrand in integrands}
    for plan in track(mesh.plans, "integrals"):
        on_panel = cache(partial(_polynomials, nodes, plan.panel))
        for integrand, total in sums.items():
            if integrand.kernel in plan.panel.run.subinterval.pieces:
                total.add_panel(plan, integrand.kernel, on_panel(integrand.rows), on_panel(integrand.columns))
    for integrand, total in sums.items():
        factors = integrand.rows, integrand.columns
        for cap in mesh.caps:
            if integrand in cap.integrals:
                total.add_bound(cap.integrals[integrand], *(_amplitudes(nodes, cap, own) for own in factors))
        for x, size in integrand.kernel.point_terms:
            if any(own and own.component != Y for own in factors):
                raise AssertionError("a delta multiplies a flux")
            total.add_point(constant(size), *(_at_point(nodes, x, own) for own in factors))
    return [sums[integrand].result() for integrand in integrands], nodes


def _polynomials(nodes: Mapping[Family, NodeValues], panel: Panel, factor: Factor | None) -> Polynomials:
    if factor is None:
        return Polynomials(arb_mat([[1]]), [arb(0)], [arb(1)])
    own = nodes[factor.family]
    values = [own.on(panel, state) for state in factor.states]
    if panel in own.solutions:
        return own.solutions[panel].polynomials(factor.component, factor.states, values)
    bounds = [vector[factor.component].abs_upper() for vector in values]
    return Polynomials(arb_mat(len(bounds), 1), bounds, bounds)


def _at_point(nodes: Mapping[Family, NodeValues], x: Expr, factor: Factor | None) -> _AtPoint:
    if factor is None:
        return _AtPoint([arb(1)], [arb(1)])
    own = nodes[factor.family]
    return _AtPoint(
        [own.y_at(x, state) for state in factor.states],
        [own.estimated_size_at(x, state) for state in factor.states],
    )


def _amplitudes(nodes: Mapping[Family, NodeValues], cap: Cap, factor: Factor | None) -> list[arb]:
    if factor is None:
        return [arb(1)]
    return [cap.amplitude(factor, nodes[factor.family].on(cap, state)) for state in factor.states]


class _Sum:
    """The matrix of one integrand. Errors and sizes are sums of products of a row's and a column's number."""

    def __init__(self, integrand: Integrand) -> None:
        shape = len(integrand.rows.states) if integrand.rows else 1, len(integrand.columns.states)
        self._values, self._errors, self._sizes = (arb_mat(*shape) for _ in range(3))

    def add_panel(self, plan: PanelPlan, kernel: Kernel, rows: Polynomials, columns: Polynomials) -> None:
        """g u v - G U V = g (u - U) v + g U (v - V) + (g - G) U V, on a panel of length 2."""
        coefficients = plan.panel.coefficients(kernel)
        largest = coefficients.bounds(1).V
        self._sizes += _outer(2 * largest, rows.sizes, columns.sizes)
        if kernel not in plan.orders:
            self._errors += _outer(2 * largest, rows.sizes, columns.sizes)
            return
        rho, terms, *_ = plan.orders[kernel]
        wide = coefficients.bounds(rho)
        if not (wide.rho > 1 and terms > 1):
            raise AssertionError("the disc of a kernel is too small, or its series is empty")
        self._errors += _outer(2 * largest, rows.errors, columns.sizes)
        self._errors += _outer(2 * largest, rows.sizes, columns.errors)
        self._errors += _outer(2 * wide.tails(terms)[1], rows.sizes, columns.sizes)
        self._values += _of_products(coefficients.series(terms)[1], rows.terms, columns.terms)

    def add_bound(self, size: arb, rows: list[arb], columns: list[arb]) -> None:
        self._errors += _outer(size, rows, columns)

    def add_point(self, size: arb, rows: _AtPoint, columns: _AtPoint) -> None:
        self._values += _outer(size, rows.values, columns.values)
        self._sizes += _outer(abs(size), rows.estimated_sizes, columns.estimated_sizes)

    def result(self) -> Integrals:
        values = [
            [value + plus_minus(error) for value, error in zip(*pair, strict=True)]
            for pair in zip(self._values.tolist(), self._errors.tolist(), strict=True)
        ]
        return Integrals(values, self._sizes.tolist())


def _outer(factor: arb, rows: list[arb], columns: list[arb]) -> arb_mat:
    return arb_mat(len(rows), 1, rows) * (arb_mat(1, len(columns), columns) * factor)


def _of_products(kernel: arb_poly, rows: arb_mat, columns: arb_mat) -> arb_mat:
    """Return the integrals from -1 to 1 of the kernel times each row's polynomial and each column's."""
    terms, count = kernel.coeffs(), rows.ncols() + columns.ncols() - 1
    powers = arb_poly([fmpq(2 * (1 - n % 2), n + 1) for n in range(len(terms) + count)])
    moments = arb_poly(_moments(terms, powers, count))
    return arb_mat([_moments(row, moments, columns.ncols()) for row in rows.tolist()]) * columns.transpose()


def _moments(terms: list[arb], moments: arb_poly, count: int) -> list[arb]:
    """From the moments ∫z^n of a weight, return those of the weight times Σ terms[m] z^m."""
    # With the terms reversed, a coefficient of the product is Σ terms[m] moments[m + n].
    product = arb_poly(terms[::-1]) * moments
    return [product[max(len(terms) - 1, 0) + n] for n in range(count)]
