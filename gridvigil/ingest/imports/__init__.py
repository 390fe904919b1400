"""Imports: files compared with what a service holds, sent together, listed, and undone."""
