"""The oil quality of transformers and reactors: its assessment, its rule and its prefilter."""
