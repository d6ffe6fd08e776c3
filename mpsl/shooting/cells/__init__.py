"""Crossing the interval: cells, their series, and their transfer matrices."""
