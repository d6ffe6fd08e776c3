"""A mesh of cells, and its matrices for any λ of a window."""
