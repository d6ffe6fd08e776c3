"""The ways to cross a cell. `cell.Cell` is what they share, and each kind has its file."""
