"""The symmetric eigenproblem K z = λ B z with B positive definite, whatever its basis."""
