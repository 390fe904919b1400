"""What gridvigil asks of the machine: its clock, disk and network settings."""
