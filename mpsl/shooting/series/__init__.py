"""The Taylor series of the solutions on a cell, in fixed point, with a proved error."""
