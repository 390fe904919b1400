"""Limits on files. The manual's page on files lists them."""

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 2048 * MEGABYTE
# These three are held in memory whole.
MAX_JSON_DOCUMENT_BYTES = 64 * MEGABYTE
MAX_SHARED_STRINGS_BYTES = 128 * MEGABYTE
MAX_XLS_BYTES = 128 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
MAX_LINE_CHARACTERS = MEGABYTE
MAX_COLUMNS = 2000
MAX_SHEETS = 1000
MAX_TABLES_OF_A_SHEET = 200
MAX_SHEET_ROWS = 1_048_576
MAX_SHEET_COLUMNS = 16_384
# Of all the sheets of a workbook together.
MAX_SHEET_CELLS = 50_000_000
MAX_LINES_OF_A_ROW = 200
# The header is looked for in this many rows that are not empty.
HEAD_ROWS = 200
# Rejections past this many are counted, but not kept.
MAX_REJECTIONS = 200_000
