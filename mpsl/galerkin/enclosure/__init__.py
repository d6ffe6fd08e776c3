"""Two-sided bounds on the true eigenvalues, from polynomials and moments alone.

docs/proofs-enclosure.md has the proof for `bounds`, and docs/proofs-enriched.md that for `lehmann`.
"""

from mpsl.galerkin.enclosure.bounds import enclose_true_eigenvalues

__all__ = ["enclose_true_eigenvalues"]
