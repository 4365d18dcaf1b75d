"""Text files as grids: their delimiter, quotes and comments."""

import csv
import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

import numpy as np

from scenarios._document.problems import Invalid
from scenarios._tables.bulk import FEWEST_CELLS, parse_bulk
from scenarios._tables.date_cells import month_named, written_date
from scenarios._tables.encoding import decoded
from scenarios._tables.grid import Grid, Row, transposed
from scenarios._tables.numbers import is_number

#: Among equals the first wins, since a comma or a space may be part of a number.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_TOKEN = re.compile(r'"[^"]*"|[^ \t]+')
_SINGLE_QUOTED = re.compile(r"(?<![^,;|\t ])'((?:[^']|'')*)'(?![^,;|\t ])")
_MARKUP = re.compile(r"\s*<(!doctype|html|table|\?xml|head|meta)\b", re.IGNORECASE)
#: A quoted cell may run over so many lines, as a wrapped heading does.
_LONGEST_CELL = 8


def read_text(content: bytes) -> Grid:
    """The grid in a text file."""
    text, legacy = decoded(content)
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if _MARKUP.match(text) and re.search(r"</(td|cell|html)>", text, re.IGNORECASE):
        raise Invalid("is a web page or XML, whatever its name; open it in a spreadsheet, and save it as xlsx or CSV")
    if "'" in text:
        lines = [_SINGLE_QUOTED.sub(_requoted, line) if "'" in line and '"' not in line else line for line in lines]
    delimiter = _delimiter(lines)
    grid = Spaced(lines, " ") if delimiter == " " else Delimited(_join_quoted(lines, delimiter), delimiter)
    grid.legacy = legacy
    return grid


def _requoted(cell: re.Match[str]) -> str:
    return '"' + cell[1].replace("''", "'") + '"'


def _split(line: str, delimiter: str) -> Row:
    if delimiter == " ":
        return line.split() if _is_plain(line) else [token.strip('"').strip() for token in _TOKEN.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line.strip()]


def _is_plain(line: str) -> bool:
    """Whether `str.split` finds the cells between spaces. Other spaces than ASCII's group thousands."""
    return line.isascii() and '"' not in line


def _is_comment(line: str) -> bool:
    return line[:20].lstrip(' "').startswith("#")


def _leaves_a_quote_open(line: str) -> bool:
    return '"' in line and line.count('"') % 2 == 1


def _delimiter(lines: list[str]) -> str:
    """Each line votes for the delimiter that leaves most of its digits in cells that are dates or numbers."""
    voters = [line for line in lines if line and not _is_comment(line)]
    votes: Counter[str] = Counter()
    for line in map(_start, voters[:: 1 + len(voters) // 100]):
        scores = {delimiter: _clean_digits(line, delimiter) for delimiter in _DELIMITERS}
        best = max(scores, key=scores.__getitem__)
        # Spaces split titles and notes too, which have words.
        prose = best == " " and sum(word.isalpha() and not month_named(word) for word in line.split()) > 0
        votes[best] += scores[best] * (1 if prose else 10)
    return max(_DELIMITERS, key=votes.__getitem__) if votes.total() else ","


def _start(line: str) -> str:
    """Enough of a line to judge it by, without half a cell at its end."""
    if len(line) <= 160:
        return line
    cut = max(line.rfind(delimiter, 100, 160) for delimiter in "\t;|")
    return line[: cut if cut > 0 else 160]


def _clean_digits(line: str, delimiter: str) -> int:
    cells = _split(line, delimiter) if delimiter in line else []
    if len(cells) < 2:
        return 0
    clean = [cell for cell in cells if is_number(cell) or written_date(cell)]
    digits = sum(map(str.isdigit, "".join(clean)))
    # Cut at its commas, '1967 May 3,50' seems to start with a date, and '1967 1,50 200,750' to have thousands.
    cut_wrongly = delimiter == "," and re.match(r"\d{4} |\d+ +\d", cells[0]) and f'"{cells[0]}"' not in line
    return digits // 2 if cut_wrongly else digits


def _join_quoted(lines: list[str], delimiter: str) -> list[str]:
    """Join the lines of a quoted cell, and leave blank ones in their place so that line numbers hold."""
    open_cell = re.compile(rf'(?:^|[{delimiter}]) *"[^"]*$')
    odd = [at for at, line in enumerate(lines) if _leaves_a_quote_open(line)]
    changed: dict[int, str] = {}
    for at, last in pairwise(odd):
        if at in changed or last - at >= _LONGEST_CELL or lines[at].startswith("#"):
            continue
        if open_cell.search(lines[at].replace('""', "")[-2000:]):
            changed[at] = " ".join(lines[at : last + 1])
            changed |= dict.fromkeys(range(at + 1, last + 1), "")
    return [changed.get(at, line) for at, line in enumerate(lines)]


class Delimited(Grid):
    """Lines with a delimiter between their cells."""

    def __init__(self, lines: list[str], delimiter: str) -> None:
        self.lines, self.delimiter = lines, delimiter

    def used(self) -> list[int]:
        padding = self.delimiter + ' \t"'
        return [at for at, line in enumerate(self.lines) if line.strip(padding).strip()]

    @cached_property
    def comments(self) -> set[int]:
        return {at for at, line in enumerate(self.lines) if _is_comment(line)}

    def row(self, at: int) -> Row:
        return _split(self.lines[at], self.delimiter)

    def line(self, at: int) -> str:
        return self.lines[at]

    def column(self, rows: list[int], column: int) -> Row:
        starts = (self._cells(self.lines[at], column + 1) for at in rows)
        return [start[column].strip() if column < len(start) else "" for start in starts]

    def widths(self, rows: list[int]) -> list[int]:
        lines, delimiter = map(self.lines.__getitem__, rows), self.delimiter
        return [
            len(self._cells(line)) if delimiter == " " or '"' in line else line.count(delimiter) + 1 for line in lines
        ]

    def _cells(self, line: str, count: int = -1) -> Row:
        """All of a line's cells, or at least the first `count`, perhaps with their padding."""
        return _split(line, self.delimiter) if '"' in line else line.split(self.delimiter, count)

    def columns(self, rows: list[int], width: int, mark: str | None) -> list[np.ndarray]:
        lines = [self.lines[at] for at in rows]
        bulk = len(rows) * width >= FEWEST_CELLS and not any(map(_leaves_a_quote_open, lines))
        parsed = parse_bulk(lines, width, self.delimiter, mark) if bulk else None
        return parsed or super().columns(rows, width, mark)


class Spaced(Delimited):
    """Lines whose cells are set apart by spaces. A blank cell shows only if the columns are lined up."""

    def heading(self, at: int, width: int, date_cells: range) -> Row:
        line = self.lines[at].strip().lstrip("#").strip()
        with_units = re.findall(r'"[^"]*"|[^ \t]+(?: [(\[][^)\]]{0,40}[)\]])?', line)
        for cells in (re.split(r"\t|  +", line), with_units, _TOKEN.findall(line)):
            cells = [cell.strip('" ') for cell in cells]
            if len(cells) == width:
                return cells
            if len(date_cells) > 1 and len(cells) == width - len(date_cells) + 1:
                return cells[: date_cells[1]] + [""] * (len(date_cells) - 1) + cells[date_cells[1] :]
        return [line]

    def _cells(self, line: str, count: int = -1) -> Row:
        return line.split(None, count) if _is_plain(line) else _split(line, " ")

    def columns(self, rows: list[int], width: int, mark: str | None) -> list[np.ndarray]:
        cells = [self.row(at) for at in rows]
        if any(len(row) < width for row in cells):
            cells = self.lined_up(rows, width) or self._same_numbers(rows, cells)
        if len(rows) * width >= FEWEST_CELLS:
            tabbed = list(map("\t".join, cells))
            sound = all(
                '"' not in line and line.count("\t") == len(row) - 1 for line, row in zip(tabbed, cells, strict=True)
            )
            if sound and (parsed := parse_bulk(tabbed, width, "\t", mark)):
                return parsed
        return transposed(cells, width)

    def lined_up(self, rows: list[int], width: int) -> list[Row] | None:
        """The rows cut at the gutters that run down all of them, if those give every column."""
        lines = [self.lines[at].expandtabs() for at in rows]
        spans = {match.span() for line in lines for match in _TOKEN.finditer(line)}
        merged: list[list[int]] = []
        for start, stop in sorted(spans):
            if merged and start <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], stop)
            else:
                merged.append([start, stop])
        if len(merged) != width:
            return None
        return [[line[start:stop].strip('" ').strip() for start, stop in merged] for line in lines]

    def _same_numbers(self, rows: list[int], cells: list[Row]) -> list[Row]:
        """The rows as they are, if they differ only by words at their ends."""
        usual = Counter(map(len, cells)).most_common(1)[0][0]
        last = Counter(max((at for at, cell in enumerate(row) if is_number(cell)), default=0) for row in cells)
        needed = last.most_common(1)[0][0] + 1
        for at, row in zip(rows, cells, strict=True):
            shifted = 1 < len(row) < needed and is_number(row[-1])
            if shifted or any(map(is_number, row[needed:])):
                raise Invalid(
                    f"has {len(row)} cells in {self.place(at)} but {usual} in most lines, and only spaces between "
                    "them, so its columns are not clear; write NA for a missing value, and no spaces in numbers"
                )
        return cells
