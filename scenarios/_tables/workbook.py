"""The sheets of an xlsx workbook as grids."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scenarios._document.problems import Invalid
from scenarios._tables.grid import Grid, cell_text, check_size

SIGNATURES = (b"PK\x03\x04",)
#: A sheet lists only the cells that it uses, so a small file can describe a vast empty grid.
_MOST_CELLS = 50_000_000
_MOST_ROWS = 2**20


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), " when unpacked")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on values
            yield openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    except Invalid:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip, XML and cell readers
        raise Invalid("is not an xlsx workbook, or is damaged; unpack it, or save it again as xlsx or CSV") from error


def sheet_names(content: bytes) -> dict[str, bool]:
    """Each sheet, and whether it is visible."""
    with _opened(content) as book:
        return {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}


def read_sheet(content: bytes, name: str) -> Grid:
    """The values that the sheet showed when it was last saved."""
    rows: list[list[str]] = []
    with _opened(content) as book:
        sheet, cells = book[name], 0
        sheet.reset_dimensions()  # which some programs write wrongly
        for row in sheet.iter_rows(values_only=True):
            cells += len(row)
            if cells > _MOST_CELLS or len(rows) > _MOST_ROWS:
                raise Invalid(f"has a sheet of more than {_MOST_CELLS:,} cells; copy the data to a sheet of their own")
            used = max((at + 1 for at, value in enumerate(row) if value is not None), default=0)
            rows.append([cell_text(value) for value in row[:used]])
    return Grid(rows)
