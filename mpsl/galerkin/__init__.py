"""Magherini's corrected Legendre-Galerkin method, one file for each step."""
