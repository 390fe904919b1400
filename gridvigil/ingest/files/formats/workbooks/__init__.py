"""A reader for each format of workbook.

python-calamine reads all three, but gives errors and unsaved formulas as empty cells, and drops the number
formats that make 0.005 a percentage and 42 the id 00042.
"""
