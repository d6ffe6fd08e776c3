"""Ends: what a condition, or a tail that is cut off, does to the solution."""
