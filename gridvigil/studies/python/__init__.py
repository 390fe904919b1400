"""The public functions of the `gridvigil` package. Results are what the commands print with `--json`."""
