"""Users' files, whatever they mean: bytes to text or arrays, text to cells, cells to exact numbers."""
