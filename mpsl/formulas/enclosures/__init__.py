"""A formula's values in ball arithmetic: on discs, as Taylor series, and as rational functions."""
