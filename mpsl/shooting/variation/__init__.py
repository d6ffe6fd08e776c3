"""Derivatives of eigenvalues by a parameter, as integrals of their eigenfunctions."""
