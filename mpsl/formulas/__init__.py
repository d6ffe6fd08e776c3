"""Real formulas in one variable: trees, exact algebra, and evaluation in balls."""
