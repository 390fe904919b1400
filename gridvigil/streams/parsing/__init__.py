"""From bytes to events. It stands above `assets`, as each asset type names its own event fields."""
