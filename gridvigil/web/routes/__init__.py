"""The HTTP routes. Each parses its request, calls the layers below and returns a typed reply."""
