"""A transformer's temperatures, life used and ratings, and the `temperature` rule."""
