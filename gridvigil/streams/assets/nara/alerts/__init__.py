"""The `eol`, `pof`, `risk` and `failed_test` rules: when they trip, their causes and their messages."""
