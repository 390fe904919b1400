"""Gives each asset one id: joins ids to the register, and merges, renames and deletes assets."""
