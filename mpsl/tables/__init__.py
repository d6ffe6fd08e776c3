"""Stored tables of eigenvalues: writing them, and proving them again."""
