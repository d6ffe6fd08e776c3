"""The parts of tools/benchmark.py. A new row is one more entry at the end of `rows.ROWS`."""
