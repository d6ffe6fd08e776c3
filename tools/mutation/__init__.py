"""Mutation testing of the bounds; `mutate_bounds.py` runs it."""
