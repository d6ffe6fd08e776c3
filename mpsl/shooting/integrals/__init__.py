"""Integrals of products of eigenfunctions: matrix elements, expansions and derivatives."""
