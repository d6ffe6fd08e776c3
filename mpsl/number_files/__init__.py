"""Users' files: bytes to text, and text or Python objects to a grid of exact numbers.

sources → (layout | nested) → grid, with `numerals` for each cell.
"""
