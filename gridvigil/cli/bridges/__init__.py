"""The `gridvigil bridge` commands."""
