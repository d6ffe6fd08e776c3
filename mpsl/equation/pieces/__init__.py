"""The interval cut into pieces, on each of which the coefficients are proved analytic."""
