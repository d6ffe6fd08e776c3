"""Formulas as fast floating-point functions, for other solvers. Nothing here is proved."""
