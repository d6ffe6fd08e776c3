"""Exact algebra on trees: folding, factoring, and the normal forms in which identities show."""
