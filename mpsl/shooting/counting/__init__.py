"""Proved counts of the eigenvalues below a λ, and the search that they guide."""
