"""Turns other people's data into events, and sends them."""
