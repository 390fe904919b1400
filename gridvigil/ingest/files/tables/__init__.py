"""Tables as people save them: encodings, separators, title rows and sheets."""
