"""From formulas to an `Equation`, whose every property is proved."""
