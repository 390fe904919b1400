"""The `bushing` rule: what is wrong with a bushing, and its words."""
