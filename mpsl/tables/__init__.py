"""Stored tables of eigenvalues: writing them, proving them again, and judging other solvers."""
