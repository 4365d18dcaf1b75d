"""Text files as grids: their delimiter, quotes and comments."""

import csv
import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

import numpy as np

from scenarios._problems import Invalid
from scenarios._tables.bits import Flags
from scenarios._tables.bulk import FEWEST_CELLS, parse_bulk
from scenarios._tables.date_cells import month_named, written_date
from scenarios._tables.encoding import as_utf8
from scenarios._tables.grid import Grid, Hints, Row, transposed
from scenarios._tables.lines import Lines
from scenarios._tables.numbers import is_number
from scenarios._tables.timeline import Ints

#: Among equals the first wins, since a comma or a space may be part of a number.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_TOKEN = re.compile(r'"[^"]*"|[^ \t]+')
#: A quoted cell may run over so many lines, as a wrapped heading does.
_LONGEST_CELL = 8


def read_text(content: bytes) -> Grid:
    """The grid in a text file."""
    content, legacy = as_utf8(content)
    lines = Lines(content)
    delimiter = _delimiter(lines)
    grid = Spaced(lines, " ") if delimiter == " " else Delimited(_join_quoted(lines, delimiter), delimiter)
    grid.legacy = legacy
    return grid


def _split(line: str, delimiter: str) -> Row:
    if delimiter == " ":
        plain = line.isascii() and '"' not in line  # other spaces than these group thousands
        return line.split() if plain else [token.strip('"').strip() for token in _TOKEN.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line.strip()]


def _comments(lines: Lines) -> set[int]:
    maybe = np.flatnonzero(np.isin(lines.initials(), list(b'# "'))) if lines.holds("#") else np.zeros(0, dtype=int)
    starts = (line[:20].lstrip(' "') for line in lines.take(maybe))
    return {at for at, start in zip(maybe.tolist(), starts, strict=True) if start.startswith("#")}


def _delimiter(lines: Lines) -> str:
    """Each line votes for the delimiter that leaves most of its digits in cells that are dates or numbers."""
    filled = lines.initials() > 0
    filled[list(_comments(lines))] = False
    voters = np.flatnonzero(filled)
    votes: Counter[str] = Counter()
    for line in (_start(lines[at]) for at in voters[:: 1 + voters.size // 100]):
        scores: dict[str, int] = {}
        digits = sum(map(str.isdigit, line))
        for delimiter in _DELIMITERS:
            scores[delimiter] = _clean_digits(line, delimiter)
            if scores[delimiter] == digits:  # No other can leave more.
                break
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
    cut_wrongly = delimiter == "," and re.match(r"\d{4} ", cells[0]) and f'"{cells[0]}"' not in line
    return digits // 2 if cut_wrongly else digits


def _join_quoted(lines: Lines, delimiter: str) -> Lines:
    """Join the lines of a quoted cell, and leave blank ones in their place so that line numbers hold."""
    open_cell = re.compile(rf'(?:^|[{delimiter}]) *"[^"]*$')
    odd = np.flatnonzero(lines.open_quotes).tolist()
    changed: dict[int, str] = {}
    for at, last in pairwise(odd):
        if at in changed or last - at >= _LONGEST_CELL or lines[at].startswith("#"):
            continue
        if open_cell.search(lines[at].replace('""', "")[-2000:]):
            changed[at] = " ".join(lines[part] for part in range(at, last + 1))
            changed |= dict.fromkeys(range(at + 1, last + 1), "")
    return Lines.of(changed.get(at, lines[at]) for at in range(len(lines))) if changed else lines


class Delimited(Grid):
    """Lines with a delimiter between their cells."""

    def __init__(self, lines: Lines, delimiter: str) -> None:
        self.lines, self.delimiter = lines, delimiter

    @cached_property
    def _tangled(self) -> Flags:
        """Whether each line must be split by its own rules, as when a delimiter may be part of a cell."""
        return self.lines.in_quotes(self.delimiter)

    @cached_property
    def _counts(self) -> Ints:
        """The number of cells in each line that is not tangled."""
        return self.lines.count(self.delimiter) + 1

    def used(self) -> list[int]:
        padding, initials = self.delimiter + ' \t"', self.lines.initials(after='"')
        used = (initials > ord(" ")) & (initials < 128) & ~np.isin(initials, list(padding.encode()))
        unsure = np.flatnonzero(~used & (initials > 0))
        used[unsure] = [bool(line.strip(padding).strip()) for line in self.lines.take(unsure)]
        return np.flatnonzero(used).tolist()

    @cached_property
    def comments(self) -> set[int]:
        return _comments(self.lines)

    def row(self, at: int) -> Row:
        return _split(self.lines[at], self.delimiter)

    def column(self, rows: list[int], column: int) -> Row:
        lines, delimiter = np.array(rows, dtype=int), self.delimiter
        pieces, known = self.lines.pieces(lines, delimiter, column)
        cells = list(map(str.strip, pieces))
        left = np.flatnonzero(~known | self._tangled[lines])
        for at, line in zip(left.tolist(), self.lines.take(lines[left]), strict=True):
            start = self._first_cells(line, column + 1)
            cells[at] = start[column].strip() if column < len(start) else ""
        return cells

    def _first_cells(self, line: str, count: int) -> Row:
        return _split(line, self.delimiter) if '"' in line else line.split(self.delimiter, count)

    def widths(self, rows: list[int]) -> list[int]:
        lines = np.array(rows, dtype=int)
        widths = self._counts[lines]
        for at in np.flatnonzero(self._tangled[lines]).tolist():
            widths[at] = len(self.row(rows[at]))
        return widths.tolist()

    def columns(self, rows: list[int], width: int, hints: Hints) -> list[np.ndarray]:
        bulk = len(rows) * width >= FEWEST_CELLS and not self.lines.open_quotes[rows].any()
        parsed = parse_bulk(self.lines, rows, width, self.delimiter, hints) if bulk else None
        return parsed or super().columns(rows, width, hints)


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

    @cached_property
    def _tangled(self) -> Flags:
        return ~self.lines.plain()

    @cached_property
    def _counts(self) -> Ints:
        return self.lines.words()

    def _first_cells(self, line: str, count: int) -> Row:
        return line.split(None, count) if line.isascii() and '"' not in line else _split(line, " ")

    def columns(self, rows: list[int], width: int, hints: Hints) -> list[np.ndarray]:
        bulk, lines = len(rows) * width >= FEWEST_CELLS, np.array(rows, dtype=int)
        even = bulk and not self._tangled[lines].any() and (self._counts[lines] == width).all()
        if even and (parsed := parse_bulk(self.lines, rows, width, " ", hints)):
            return parsed
        cells = [self.row(at) for at in rows]
        if any(len(row) < width for row in cells):
            cells = self._lined_up(rows, width) or self._same_numbers(rows, cells)
        if bulk:
            hints = hints._replace(words=())  # They were looked for before the cells were lined up.
            tabbed = Lines.of(map("\t".join, cells))
            sound = not tabbed.holds('"') and tabbed.count("\t").tolist() == [len(row) - 1 for row in cells]
            if sound and (parsed := parse_bulk(tabbed, list(range(len(rows))), width, "\t", hints)):
                return parsed
        return transposed(cells, width)

    def _lined_up(self, rows: list[int], width: int) -> list[Row] | None:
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
