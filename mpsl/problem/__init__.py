"""The problem as its user states it: options, files and the catalogue."""
