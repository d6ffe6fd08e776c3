"""Proved counts of the eigenvalues below a λ."""
