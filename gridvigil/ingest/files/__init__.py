"""Reads the files that users have.

A file passes through `formats`, `tables`, `columns` and `rows`, in that order. `cells` reads single values,
and `meaning` holds what headings and words mean.
"""
