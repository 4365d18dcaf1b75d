"""A file for WEAP's `ReadFromFile`: directives such as `$Columns = A[cms], B[cms]`, and then dated rows."""

import re
from dataclasses import replace

from scenarios._document.problems import Invalid
from scenarios._tables.body import find_body
from scenarios._tables.date_choice import choose_dates
from scenarios._tables.grid import Row
from scenarios._tables.page import Page
from scenarios._tables.table import Table

_DIRECTIVE = re.compile(r'[\s"]*\$(columns|listseparator|decimalsymbol|dateformat)\s*=(.*)', re.IGNORECASE)
_ORDERS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%Y/%m/%d"}


def read(page: Page) -> Table | None:
    grid, options = page.grid, page.options
    lines = {at: (grid.delimiter or ",").join(grid.row(at)) for at in page.live[:100] if "$" in grid.line(at)[:20]}
    found = {at: match for at, line in lines.items() if (match := _DIRECTIVE.match(line))}
    if not found:
        return None
    said = {match[1].lower(): match[2].strip() for match in found.values()}
    mark, order = (
        said.get("decimalsymbol", "").strip('"')[:1],
        re.findall(r"([dmy])\1*", said.get("dateformat", "").lower()),
    )
    comments = {*page.comments, *found, *(at for at in page.live if grid.line(at).startswith(";"))}
    page = Page(grid, options._replace(decimal=options.decimal or (mark if mark in (".", ",") else None)), comments)
    if not page.live or not (dates := choose_dates(page)):
        return None
    if len(dates.columns) == 1 and not options.date_format and (pattern := _ORDERS.get("".join(order))):
        page = Page(grid, page.options._replace(date_format=pattern), comments)
        dates = choose_dates(page)
    if not dates or not (body := find_body(page, dates)):
        return None
    if "columns" in said:
        names, first = _names(said["columns"], grid.delimiter), max(dates.columns) + 1
        count = max(max(at + 1 for at, cell in enumerate(grid.row(row)) if cell) for row in body.rows[:1000]) - first
        if len(names) != count + first and not count <= len(names) <= max(body.widths) - first:
            raise Invalid(f"names {len(names)} columns in '$Columns', but has {count} after its dates; name each once")
        body = replace(body, headings=[names if len(names) == count + first else [""] * first + names])
    return body.by_rows()


def _names(text: str, delimiter: str) -> Row:
    """The names in a list, whose separator may also stand within brackets or quotes."""
    bare = re.sub(r'\[[^\]]*\]|"[^"]*"', "", text)
    separator = next((sign for sign in (delimiter.strip(" "), ",", ";") if sign and sign in bare), ",")
    names = re.findall(rf'(?:\[[^\]]*\]|(?<![^\s{separator}])"[^"]*"|[^{separator}])+', text)
    return [name.replace('"', "").strip() for name in names if name.strip('" ')]
