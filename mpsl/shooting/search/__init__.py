"""From indices or a window to brackets: where to count, and at what precision."""
