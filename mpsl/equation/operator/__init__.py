"""The trees of p, q and w, from their own texts or from a whole equation."""
