"""From users' text and numbers to formulas."""
