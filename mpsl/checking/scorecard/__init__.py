"""A whole solver, scored on many problems."""
