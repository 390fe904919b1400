"""The `eol`, `pof` and `risk` rules: when they trip, their causes and their messages."""
