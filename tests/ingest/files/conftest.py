import openpyxl
import pytest

from tests.support.files import read_file


@pytest.fixture
def read(tmp_path):
    def read(content, name="oil.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows. A cell may be a pair of a value and its number format."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for line, row in enumerate(rows, 1):
                for column, cell in enumerate(row, 1):
                    value, style = cell if isinstance(cell, tuple) else (cell, None)
                    written = sheet.cell(line, column, value)
                    written.number_format = style or written.number_format
        book.save(tmp_path / "oil.xlsx")
        return tmp_path / "oil.xlsx"

    return workbook
