"""The report as a printable HTML file and as a workbook."""
