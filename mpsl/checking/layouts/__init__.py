"""How other codes lay out their eigenvalues: any source becomes a Grid, with every line accounted for.

source → text (rows, header, remarks), pattern, or objects → documents. `vocabulary` holds the words
that mpsl knows, and `labels` finds the numbers inside them.
"""
