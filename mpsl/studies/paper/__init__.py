"""The tables, figures and claims of the paper, regenerated and put to the test."""
