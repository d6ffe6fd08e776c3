"""From text to a problem that the solvers can trust."""
