"""Formulas as u → ∞: exact leading terms, and a bound on the rest that holds for a whole tail."""
