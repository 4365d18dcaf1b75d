"""The sheets of an xls workbook, from before Excel 2007, as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from scenarios._document.problems import Invalid
from scenarios._tables.grid import Grid, cell_text

#: A compound file, or the bare records of Excel 2, 3 and 4.
SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    import xlrd

    try:
        yield xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # a damaged workbook can fail anywhere in the reader
        raise Invalid("is a password-protected or damaged Excel workbook; save it as plain xlsx or as CSV") from error


def sheet_names(content: bytes) -> dict[str, bool]:
    """Each sheet, and whether it is visible."""
    with _opened(content) as book:
        return {sheet.name: not sheet.visibility for sheet in book.sheets()}


def read_sheet(content: bytes, name: str) -> Grid:
    """The values that the sheet showed when it was last saved."""
    with _opened(content) as book:
        rows = [[cell_text(_value(cell, book.datemode)) for cell in row] for row in book.sheet_by_name(name).get_rows()]
    return Grid([row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)] for row in rows])


def _value(cell: Any, epoch: int) -> Any:
    """The library gives dates, errors and truth values as numbers."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE and cell.value >= 0:
        with suppress(OverflowError):
            time = xlrd.xldate_as_datetime(cell.value, epoch)
            return time.time() if cell.value < 1 else time
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
