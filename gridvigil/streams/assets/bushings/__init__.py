"""The bushings of a transformer or reactor: their tests, their gas and the `bushing` rule."""
