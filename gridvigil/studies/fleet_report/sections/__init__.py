"""The sections of the report, as words, tables and charts that either file can show."""
