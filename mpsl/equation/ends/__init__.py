"""The kind of an end, from the expansions of the coefficients there."""
