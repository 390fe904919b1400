"""Opens files, and reads text, JSON and workbooks as rows of cells."""
