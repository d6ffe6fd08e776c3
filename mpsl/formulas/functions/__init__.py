"""The functions that a formula may call, each with its bound on a disc and its series."""
