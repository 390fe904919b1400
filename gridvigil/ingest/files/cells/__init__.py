"""Cells, and the words, numbers, units and dates in them."""
