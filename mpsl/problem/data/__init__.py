"""Tabulated coefficients, from files or arrays. Their numbers are exact.

(text | objects) → columns → points. Whatever could be read in two ways is refused, with both remedies.
"""
