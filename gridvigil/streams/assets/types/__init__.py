"""One module for each type of asset, with its `DESCRIPTOR`. The registry finds them by listing the folder."""
