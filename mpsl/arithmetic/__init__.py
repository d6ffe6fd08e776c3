"""Working precision, comparison, transport and printing of balls: python-flint's traps end here."""
