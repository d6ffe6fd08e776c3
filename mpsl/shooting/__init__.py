"""The true eigenvalues and eigenfunctions, by series shooting in ball arithmetic."""
