"""The coefficients in the coordinate of a chart, and their bounds on a cell."""
