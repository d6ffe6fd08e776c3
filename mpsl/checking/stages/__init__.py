"""`check -N`: another implementation of the Galerkin method, judged stage by stage."""
