"""Finding the values in a grid that has no dates. Only its place dates a row, so none may be passed over."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from scenarios._document.problems import Invalid
from scenarios._tables.body import check_widths
from scenarios._tables.columns import is_blank, name_columns, usual_heading
from scenarios._tables.date_cells import month_named
from scenarios._tables.dates import Dating
from scenarios._tables.grid import Grid, Row, as_text, check_padding, transposed
from scenarios._tables.headings import Column, folded
from scenarios._tables.keys import chosen_rows
from scenarios._tables.month_headings import month_columns
from scenarios._tables.numbers import Style, is_infinity, is_number
from scenarios._tables.page import NoDates, Page
from scenarios._tables.table import Table
from scenarios._tables.text import Delimited

#: A number, even one spoilt by a flag or by half a pair of brackets.
_VALUE = re.compile(r"[<>~eE*]? ?[-+]?[.,]?\d[\d.,]* ?[A-Za-z*]{0,2}|[\[({]-?\d[\d.]*|-?\d[\d.]*[\])};]+")
#: The line under a heading of the USGS, such as `5s 15s 3n`.
_FIELD_WIDTH = re.compile(r"\d+[sdn]")
#: A spreadsheet's errors begin as comments do.
_ERROR = re.compile(r"#(N/?[AVD]|(DIV/0|VALUE|REF|NUM|NULL|WERT|BEZUG|ZAHL|VALEUR)!|NAME\?)(?!\w)", re.IGNORECASE)
_GAP = re.compile(rf"ice|missing|eqp|[?.*]+|{_ERROR.pattern}", re.IGNORECASE)
_COUNTER = re.compile(r"|[nit#]|no\.?|row|(time ?)?step|time|period|(water )?\w*(month|day|week)\w*|do?wy|unnamed: 0")


class _Turned(Grid):
    noun = "column"


def find_listing(page: Page) -> Table:
    """The rows that `where` chooses, as a table whose `dating` is still empty."""
    if page.options.decimal == "," == page.grid.delimiter and not any('"' in page.grid.line(at) for at in page.sampled):
        page = Page(Delimited(getattr(page.grid, "lines", []), "\t"), page.options)  # one column, cut at its decimals
    if errors := {at for at in page.comments if _ERROR.match(page.grid.row(at)[0])}:
        page = Page(page.grid, page.options, page.comments - errors)
    style, legacy = page.style(page.live, ()), page.grid.legacy
    page = _down(page)
    return _listed(page, style, legacy).kept(page.options.where)


def _listed(page: Page, style: Style, legacy: bool) -> Table:
    grid, rows = page.grid, list(page.grid.body or _rows(page))
    if page.options.cycle and any(month_named(cell) for cell in grid.row(rows[0])):
        rows = [at for at in rows if any(grid.row(at))]  # since labels date them
    widths = grid.widths(rows)
    check_padding(widths)
    width = max(widths)
    headings = page.headings(page.above(rows[0]), width, ())
    if headings and len(headings[-1]) == width - 1 and _counts(grid.column(rows, 0)):
        headings[-1] = ["", *headings[-1]]  # R leaves out the heading of its row numbers
    split = grid.delimiter == "," and not headings and page.options.decimal is None
    if split and all(re.fullmatch(r"-?\d+,\d+", grid.line(at).strip()) for at in rows):
        raise Invalid(
            f"has lines such as '{grid.line(rows[0])}', which could be one number or two; "
            "add 'decimal: comma' for one, or 'decimal: point' for two"
        )
    filled = [at for at in rows if any(grid.row(at))] if min(widths) < width else rows
    check_widths(grid, filled, grid.widths(filled), usual_heading(headings, ()))
    columns = name_columns(grid.columns(rows, width, style.mark), headings, ())
    if sum(column.is_data for column in columns) > 1:
        columns = [replace(own, is_data=False) if _is_counter(own) else own for own in columns]
    table = Table(columns, Dating({}), grid.places(rows), grid.noun, style, legacy)
    table.title_units, table.nameless = page.title_units(rows[0]), len(columns) == 1 and not columns[0].labels
    above = page.above(rows[0])
    if headings and above[-1] < rows[0] - 1 and (width == 1 or not grid.delimiter):
        return table.noting(
            f"has a blank above {grid.place(rows[0])}, which is not read as a gap", "remove it or write NA"
        )
    first, rest = grid.row(rows[0]), [cell for at in rows[1:50] for cell in grid.row(at)]
    if not headings and all(map(str.isdecimal, first)) and len(rows) > 6 and all("." in cell for cell in rest):
        return table.noting(
            f"begins with '{first[0]}', which is read as a value", "put a word above it, or in its place"
        )
    return table


def _down(page: Page) -> Page:
    """The page, turned if its values run along one row or under a heading of months."""
    numeric = [at for at in page.sampled if sum(map(is_number, page.grid.row(at))) >= 12]
    named = next((at for at in page.sampled if month_columns(page.grid.row(at))), None)
    if named is None and page.grid.body:
        return page
    # A few long rows cannot be a cycle that runs down.
    if named is None and page.options.cycle and 1 < len(numeric) == len(page.live) < 12:
        named = numeric[0]
    if named is None and (len(numeric) != 1 and not (len(numeric) == 2 and _counts(page.grid.row(numeric[0])[-12:]))):
        return page
    rows = [page.grid.row(at) for at in (numeric if named is None else page.live[page.live.index(named) :][:5000])]
    if len(rows) > 1 and page.grid.delimiter == " " and len(rows[0]) == len(rows[1]) - 1 and not is_number(rows[1][0]):
        rows[0] = ["", *rows[0]]
    options = page.options
    if named is not None and (lead := _before_months(rows[0])):
        # These cells head the names of the rows, not the months.
        cells = transposed(rows[1:], lead)
        names = [Column(name, (name,), cells[at]) for at, name in enumerate(rows[0][:lead])]
        kept = [rows[1 + at] for at in chosen_rows(names, options.where, page.grid.legacy)[1]]
        rows, options = [[""] * lead + rows[0][lead:], *kept], options._replace(where=())
    if page.grid.delimiter == " " and len(set(map(len, rows))) > 1:
        raise Invalid("has rows of different lengths and only spaces in them; write NA for a missing value")
    return Page(_Turned([list(cells) for cells in zip_longest(*rows, fillvalue="")]), options)


def _before_months(row: Row) -> int:
    return min(month_columns(row) or month_columns(row, numbered=True) or [0])


def _kind(cell: str) -> str:
    if is_blank(cell) or _GAP.fullmatch(cell):
        return ""
    return (
        "number"
        if is_number(cell) or _VALUE.fullmatch(cell) or is_infinity(cell)
        else "month"
        if month_named(cell)
        else "text"
    )


def _rows(page: Page) -> list[int]:
    """Every row from the first to the last that is like most, blank ones included."""
    grid = page.grid
    sample = [row[:40] for row in map(grid.row, page.sampled)]
    sample = [row for row in sample if "number" in map(_kind, row)]
    if not sample:
        raise NoDates("holds no numbers; it needs a value in each row")
    counted = (Counter(filter(None, map(_kind, cells))) for cells in zip_longest(*sample, fillvalue=""))
    usual = [kinds.most_common(1)[0][0] if 2 * kinds.total() > len(sample) else "" for kinds in counted]

    def fits(at: int) -> bool:
        row = grid.row(at)
        if len(row) > 1 and all(map(_FIELD_WIDTH.fullmatch, row)):
            return False
        kinds = list(zip_longest(usual, map(_kind, row[:40]), fillvalue=""))
        if "month" in usual:
            return ("month", "month") in kinds and "number" in usual[: len(row)]
        if any(own and wanted and own != wanted for wanted, own in kinds if "text" not in wanted):
            return False
        # A title has no cell for a number, and a rule under the heading has only dashes.
        return (
            "number" in usual[: len(row)]
            and not all(re.fullmatch(r"-{4,}|", cell) for cell in row)
            and (
                any(own == wanted != "text" for wanted, own in kinds if own)
                or any(cell and not _kind(cell) for cell in row)
            )
        )

    fitting = (at for at in page.live if fits(at))
    first, last = next(fitting, None), next((at for at in reversed(page.live) if fits(at)), None)
    if first is None or last is None:
        raise NoDates("holds no column of numbers; it needs a value in each row")
    if first < last and _is_heading(grid.row(first), grid.row(after := next(fitting))):
        first = after
    top = max(page.above(first), default=-1)
    # Delimiters or quotes with nothing between them are a gap.
    while first - 1 > top and grid.delimiter and grid.line(first - 1).strip():
        first -= 1
    rows = [at for at in range(first, last + 1) if at not in page.comments]
    again = next((at for at in rows if top >= 0 and grid.line(at) == grid.line(top)), None)
    if again is not None:
        raise Invalid(f"has its heading again in {grid.place(again)}; remove it, since every row is one value")
    return rows


def _is_heading(row: Row, after: Row) -> bool:
    """Whether numbers head the columns: as pandas counts them, or as stations are numbered."""
    names = row[1:] if not row[0] and after[0] in ("0", "1") else row
    stations = any(re.fullmatch(r"0\d{4,}", cell) for cell in names) and all(map(str.isdecimal, names))
    counted = _counts(names) and names[0] in ("0", "1") and not _counts(after[-len(names) :])
    return stations or counted or (names is not row and names in (["0"], ["0", "1"]))


def _counts(cells: Row) -> bool:
    return (
        len(cells) > 2 and cells[0].isdecimal() and cells == [str(int(cells[0][:18]) + at) for at in range(len(cells))]
    )


def _is_counter(column: Column) -> bool:
    unnamed = column.place == 0 and not column.labels
    return bool(unnamed or _COUNTER.fullmatch(folded(column.name))) and _counts(as_text(column.cells).tolist())
