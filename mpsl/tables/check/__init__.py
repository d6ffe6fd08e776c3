"""Judging another code's eigenvalues.

Reading:  sources → (layout | nested) → table → columns, with `numerals` for each cell.
Judging:  judge → verdict (proved) and diagnosis (explanation) → report and plot.
"""
