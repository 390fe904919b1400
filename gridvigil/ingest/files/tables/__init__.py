"""Finds the tables among rows of cells, and surveys how their columns are written."""
