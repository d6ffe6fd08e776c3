"""The true eigenfunctions."""
