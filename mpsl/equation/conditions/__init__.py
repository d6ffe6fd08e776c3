"""Boundary conditions, from their text."""
