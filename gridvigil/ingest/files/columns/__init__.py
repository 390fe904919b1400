"""Decides what each column is, from its heading, its values and its neighbours."""
