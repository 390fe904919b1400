"""One asset, one id: joining ids to the register, and merging, renaming and deleting assets."""
