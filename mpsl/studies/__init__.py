"""The Galerkin method measured against the true eigenvalues: convergence, correction and precision."""
