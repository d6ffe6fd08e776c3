"""Judging another code's eigenvalues.

columns → judge → verdict (proved) and diagnosis (explanation) → report and plot.
"""
